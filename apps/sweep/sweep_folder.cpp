#include "haltere/apps/sweep/sweep_folder.h"

#include <fstream>

namespace haltere {
namespace {

Paths SweepTables() {
  return {"results.csv", "statistics.csv", "relative_errors.csv", "accuracy.md", "accuracy.tex",
          "cost.md",     "cost.tex",       "report.html"};
}

// Release 1.0.0 kept no list of figures.
bool HoldsSweepTables(const std::filesystem::path& folder) {
  std::string header;
  std::getline(std::ifstream(folder / "results.csv"), header);
  return header.starts_with("sequence,variant,seed,start_s,status,") ||
         (header.empty() && IsTaken(folder / kFigureList));
}

}  // namespace

SweepFolder::SweepFolder(const std::filesystem::path& folder, OutputLock::Mode mode)
    : output_(folder, mode) {
  if (HoldsSweepTables(folder)) return;
  for (const std::filesystem::path& name : SweepTables()) {
    if (IsTaken(folder / name)) RefuseToReplace(folder / name);
  }
}

Paths SweepFolder::EarlierFiles() const {
  if (!HoldsSweepTables(output_.folder())) return {};
  Paths files = SweepTables();
  std::ifstream list(output_.folder() / kFigureList);
  for (std::filesystem::path name; list >> name;) {
    const std::filesystem::path figure = "figures" / name.filename();
    if (IsPlainFile(output_.folder() / figure)) files.push_back(figure);
  }
  files.emplace_back(kFigureList);
  return files;
}

}  // namespace haltere
