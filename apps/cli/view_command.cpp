#include <iostream>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/python_tool.h"
#include "haltere/apps/export/viewer_feed.h"
#include "haltere/apps/output/new_file.h"
#include "haltere/apps/output/output_paths.h"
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

/// Rerun's files begin with these letters.
void RefuseAllButRrd(const std::filesystem::path& file) {
  constexpr std::string_view kRrdMagic = "RRF";
  if (FileSize(file).value_or(0) == 0) return;
  std::string start(kRrdMagic.size(), '\0');
  OpenInputFile(file).read(start.data(), std::ssize(start));
  if (start != kRrdMagic) RefuseToReplace(file);
}

/// Writes to `draft`, and calls it `name` in messages. Without them, it opens a window.
ExitCode RunViewer(const StoredRun& run, const std::string& draft, const std::string& name) {
  PythonTool viewer("view", {run.folder(), draft, name});
  FeedViewer(run, [&](std::string_view bytes) { return viewer.Send(bytes); });
  return viewer.Finish();
}

ExitCode SaveView(const StoredRun& run, const std::string& name) {
  std::error_code ignored;
  // A pipe or a device cannot be replaced.
  if (std::filesystem::is_other(name, ignored)) return RunViewer(run, name, name);
  const NewFile file(name);
  RefuseAllButRrd(name);
  const ExitCode code = RunViewer(run, file.draft(), name);
  if (code != ExitCode::kDone) return code;
  file.Publish();
  std::cout << "Saved     " << name << '\n';
  return code;
}

ExitCode ViewResult(const Arguments& arguments) {
  const StoredRun run(arguments.Operand(0), arguments.Optional("--sequence"));
  if (!PathExists(run.sequence()))
    std::cerr << "warning: " << run.sequence().string()
              << " is not there, so no frames are shown; name it with --sequence\n";
  if (const std::optional<std::string> warning = run.CheckRecording())
    std::cerr << "warning: " << *warning << '\n';
  const std::string save = arguments.Optional("--save").value_or("");
  return save.empty() ? RunViewer(run, "", "") : SaveView(run, save);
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
