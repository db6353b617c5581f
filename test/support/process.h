#pragma once

#include <csignal>
#include <string>
#include <vector>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/temporary_folder.h"

namespace haltere {

struct ProcessResult {
  int exit_code = -1;  ///< Negative if it could not start, or if a signal ended it.
  std::string output;
  std::string errors;
};

/// Another program, started without a shell.
class Process {
 public:
  explicit Process(std::vector<std::string> words) {
    std::vector<char*> arguments(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, 1, folder_.Write("output", "").c_str(), O_WRONLY, 0);
    posix_spawn_file_actions_addopen(&files, 2, folder_.Write("errors", "").c_str(), O_WRONLY, 0);
    if (posix_spawnp(&id_, arguments[0], &files, nullptr, arguments.data(), environ) != 0) id_ = 0;
    posix_spawn_file_actions_destroy(&files);
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    Signal(SIGKILL);
    if (id_ > 0) waitpid(id_, nullptr, 0);
  }

  void Signal(int signal) const {
    if (id_ > 0) kill(id_, signal);
  }

  ProcessResult Wait() {
    int status = 0;
    const bool exited = id_ > 0 && waitpid(id_, &status, 0) == id_ && WIFEXITED(status);
    id_ = 0;
    return {exited ? WEXITSTATUS(status) : -1, folder_.Read("output"), folder_.Read("errors")};
  }

 private:
  TemporaryFolder folder_;
  pid_t id_ = 0;
};

inline ProcessResult RunProcess(std::vector<std::string> words) {
  return Process(std::move(words)).Wait();
}

}  // namespace haltere
