#pragma once

#include <string>
#include <string_view>

#include "haltere/apps/cli/arguments.h"
#include "haltere/apps/exit_code.h"

namespace haltere {

/// One subcommand of the program.
struct Command {
  std::string_view name;
  std::string_view purpose;  ///< One line.
  Syntax syntax;
  std::string help;  ///< Its flags and an example.
  ExitCode (*run)(const Arguments&);
};

Command RunCommand();
Command EvalCommand();
Command SimulateCommand();
Command CompareCommand();
Command SweepCommand();
Command CheckCommand();
Command CalibrateCommand();
Command ImportCommand();
Command ImportBagCommand();
Command ExportCommand();
Command ViewCommand();
Command ConfigCommand();

}  // namespace haltere
