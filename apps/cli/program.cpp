#include "haltere/apps/cli/program.h"

#include <algorithm>
#include <iostream>

#include <fmt/format.h>
#include <malloc.h>

#include "haltere/apps/cli/flags.h"
#include "haltere/core/errors.h"

namespace haltere {
namespace {

std::string Overview(const std::vector<Command>& commands) {
  std::string text =
      "Haltere estimates the metric trajectory of a camera and an IMU from a recording.\n\n"
      "Usage: haltere COMMAND ...\n\n";
  for (const Command& command : commands) {
    text += fmt::format("  {:<12}{}\n", command.name, command.purpose);
  }
  return text + R"(
Every command also takes:
  --flagfile FILE         More flags and settings, one to a line, as --flag=value or key=value
  --v N                   Log what the estimator decides (1), or every update (2)
  --vmodule FILE=N,...    The same for single source files
  --log_dir DIR           Write the log there, not to the standard error
)" + "\n'haltere COMMAND --help' explains one; 'haltere --version' prints the version.\n";
}

bool AsksForHelp(const std::string& word) { return word == "--help" || word == "-h"; }

ExitCode Dispatch(const std::vector<std::string>& words) {
  const std::vector<Command> commands = {RunCommand(),       EvalCommand(),   SimulateCommand(),
                                         CompareCommand(),   SweepCommand(),  CheckCommand(),
                                         CalibrateCommand(), ImportCommand(), ImportBagCommand(),
                                         ExportCommand(),    ViewCommand(),   ConfigCommand()};
  if (words.empty()) throw InputError("no command given\n\n" + Overview(commands));
  if (AsksForHelp(words.front()) || words.front() == "--version") {
    std::cout << (AsksForHelp(words.front()) ? Overview(commands)
                                             : "haltere " HALTERE_VERSION "\n");
    return ExitCode::kDone;
  }
  const auto command = std::find_if(commands.begin(), commands.end(),
                                    [&](const Command& it) { return it.name == words.front(); });
  if (command == commands.end()) {
    throw InputError(fmt::format("unknown command '{}'\n\n{}", words.front(), Overview(commands)));
  }
  if (std::any_of(words.begin(), words.end(), AsksForHelp)) {
    std::cout << fmt::format("Usage: {}\n\n{}\n\n{}", command->syntax.usage, command->purpose,
                             command->help);
    return ExitCode::kDone;
  }
  const Arguments arguments({words.begin() + 1, words.end()}, command->syntax);
  StartLogging();
  return command->run(arguments);
}

// Otherwise each keyframe's matrices go back to the system, and return page by page.
void KeepFreedMemory() {
#ifdef __GLIBC__
  constexpr int kBytes = 4 << 20;
  mallopt(M_MMAP_THRESHOLD, kBytes);
  mallopt(M_TRIM_THRESHOLD, 2 * kBytes);
#endif
}

}  // namespace

ExitCode RunProgram(const std::vector<std::string>& words) {
  KeepFreedMemory();
  try {
    const ExitCode code = Dispatch(words);
    if (!std::cout.flush()) throw InputError("cannot write to the standard output");
    return code;
  } catch (const InputError& error) {
    std::cerr << "haltere: " << error.what() << '\n';
    return ExitCode::kBadInput;
  } catch (const std::bad_alloc&) {
    std::cerr << "haltere: " << kOutOfMemory << '\n';
    return ExitCode::kBadInput;
  } catch (const std::exception& error) {
    std::cerr << "haltere: internal error: " << error.what() << '\n';
    return ExitCode::kInternalError;
  }
}

}  // namespace haltere
