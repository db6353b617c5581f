#include <iostream>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/python_tool.h"
#include "haltere/apps/export/viewer_feed.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

constexpr const char* kViewHelp =
    R"(  RESULT           The --out folder of a run
  --save FILE.rrd  Write a file for Rerun, and open no window
  --sequence DIR   The run's recording, if it has moved

It needs Python 3 with Rerun: pip install rerun-sdk

Example: haltere view result
)";

ExitCode ViewResult(const Arguments& arguments) {
  const StoredRun run(arguments.Operand(0), arguments.Optional("--sequence"));
  if (!PathExists(run.sequence()))
    std::cerr << "warning: " << run.sequence().string()
              << " is not there, so no frames are shown; name it with --sequence\n";
  PythonTool viewer("view", {arguments.Operand(0), arguments.Optional("--save").value_or("")});
  FeedViewer(run, [&](std::string_view bytes) { return viewer.Send(bytes); });
  return viewer.Finish();
}

}  // namespace

Command ViewCommand() {
  return {.name = "view",
          .purpose = "Show a run in Rerun.",
          .syntax = {.usage = "haltere view RESULT [--save FILE.rrd] [--sequence DIR]",
                     .operands = {"RESULT"},
                     .flags = {"--save", "--sequence"}},
          .help = kViewHelp,
          .run = ViewResult};
}

}  // namespace haltere
