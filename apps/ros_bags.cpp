#include "haltere/apps/ros_bags.h"

#include <algorithm>
#include <cerrno>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/sequence_search.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

bool HasBagEnding(const std::filesystem::path& path) {
  const std::filesystem::path ending = path.extension();
  return ending == ".bag" || ending == ".db3" || ending == ".mcap";
}

// A program that is not on the PATH, as in a build folder, is named in full.
std::string ProgramCommand() {
  std::error_code ignored;
  const std::filesystem::path own = std::filesystem::read_symlink("/proc/self/exe", ignored);
  const bool has_path =
      std::string_view(program_invocation_name).find('/') != std::string_view::npos;
  return has_path && own.filename() == "haltere" ? EscapeShell(program_invocation_name) : "haltere";
}

}  // namespace

bool IsRosBag(const std::filesystem::path& path) {
  if (!PathExists(path) || PathExists(path / "mav0") || PathExists(path / "cam0")) return false;
  if (NamesakeIn(path)) return false;  // EuRoC's downloads have a bag beside each zip.
  std::error_code ignored;
  return HasBagEnding(path) || PathExists(path / "metadata.yaml") ||
         std::any_of(std::filesystem::directory_iterator(path, ignored), {}, HasBagEnding);
}

void RefuseRosBag(const std::filesystem::path& path) {
  if (!IsRosBag(path)) return;
  const std::filesystem::path named = path.has_filename() ? path : path.parent_path();
  throw InputError(
      fmt::format("{0}: this is a ROS bag; convert it, then run the folder with your calibration:\n"
                  "  {1} import-bag {2} --out {3}\n"
                  "  {1} run {3} --out DIR --calib CAMCHAIN.yaml --calib IMU.yaml",
                  path.string(), ProgramCommand(), EscapeShell(path.string()),
                  EscapeShell(named.stem().string() + "_euroc")));
}

}  // namespace haltere
