#include "haltere/apps/cli/python_tool.h"

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

// Python's first search path, the working folder, gives way to the tools'. A name that they print
// need not be UTF-8.
constexpr const char* kStartTool =
    "import sys; sys.path[0] = sys.argv.pop(1); "
    "sys.stdout.reconfigure(errors='surrogateescape'); "
    "from _haltere_tools.command import main; sys.exit(main(sys.argv[1:]))";

std::atomic<pid_t> running_tool = 0;

void InterruptTool(int /*signal*/) {
  if (running_tool > 0) kill(running_tool, SIGTERM);
}

// Their places in a build, an installation and a wheel.
std::filesystem::path FolderOfTools() {
  const std::filesystem::path own = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const char* place : {"python", "../share/haltere/python", "../.."}) {
    if (PathExists(own / place / "_haltere_tools")) return own / place;
  }
  throw InputError("the Python tools are missing from this installation; install Haltere again");
}

/// Tells `errors` why, if the program cannot start.
[[noreturn]] void BecomeTool(char* const* words, int input, int errors, pid_t parent) {
  // Once its command is killed, a tool must not write on into the output of the next one.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() == parent && dup2(input, STDIN_FILENO) >= 0 && fcntl(STDIN_FILENO, F_SETFD, 0) == 0)
    execvp(words[0], words);
  const int error = errno;
  std::_Exit(write(errors, &error, sizeof error) < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
}

/// Returns 0, or the system's reason for failing.
int StartTool(char* const* words, int input, pid_t& process) {
  std::array<int, 2> errors = {-1, -1};
  if (pipe2(errors.data(), O_CLOEXEC) != 0) return errno;
  const pid_t parent = getpid();
  process = fork();
  if (process == 0) BecomeTool(words, input, errors[1], parent);
  int error = process < 0 ? errno : 0;
  close(errors[1]);
  if (read(errors[0], &error, sizeof error) > 0) waitpid(process, nullptr, 0);
  close(errors[0]);
  return error;
}

}  // namespace

PythonTool::PythonTool(const std::string& module, const std::vector<std::string>& arguments) {
  const char* chosen_python = std::getenv("HALTERE_PYTHON");
  std::vector<std::string> words = {chosen_python != nullptr ? chosen_python : "python3",
                                    "-B",
                                    "-c",
                                    kStartTool,
                                    FolderOfTools(),
                                    module};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();

  std::array<int, 2> ends = {-1, -1};
  const int error =
      pipe2(ends.data(), O_CLOEXEC) == 0 ? StartTool(pointers.data(), ends[0], process_) : errno;
  close(ends[0]);
  input_ = ends[1];
  if (error != 0) {
    close(input_);
    throw InputError(
        fmt::format("cannot start {}: {}; install Python 3, or name it in HALTERE_PYTHON", words[0],
                    std::generic_category().message(error)));
  }
  running_tool = process_;
  std::signal(SIGINT, InterruptTool);
  std::signal(SIGTERM, InterruptTool);
  std::signal(SIGPIPE, SIG_IGN);
}

PythonTool::~PythonTool() {
  if (input_ < 0) return;
  kill(process_, SIGTERM);
  Finish();
}

bool PythonTool::Send(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = write(input_, bytes.data(), bytes.size());
    if (written < 0) return false;
    bytes.remove_prefix(written);
  }
  return true;
}

ExitCode PythonTool::Finish() {
  close(std::exchange(input_, -1));
  int status = 0;
  waitpid(process_, &status, 0);
  running_tool = 0;
  if (WIFEXITED(status)) return static_cast<ExitCode>(WEXITSTATUS(status));
  const bool was_interrupted = WTERMSIG(status) == SIGTERM || WTERMSIG(status) == SIGINT;
  return was_interrupted ? ExitCode::kInterrupted : ExitCode::kInternalError;
}

}  // namespace haltere
