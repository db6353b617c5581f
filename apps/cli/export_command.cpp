#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/interruption.h"
#include "haltere/apps/export/export_formats.h"
#include "haltere/apps/export/keyframe_scene.h"
#include "haltere/apps/new_folder.h"
#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr const char* kExportHelp =
    R"(  RESULT          The --out folder of a run; one with smooth=true gives the best poses
  --format NAME   colmap: images/ and a model in sparse/0
                  nerfstudio: images/, transforms.json and points.ply
  --out DIR       A new or empty folder
  --undistort     Resample the images to a pinhole, as some splatting programs demand
  --sequence DIR  The run's recording, if it has moved

Example: haltere export result --format colmap --out scene
)";

ExitCode ExportResult(const Arguments& arguments) {
  const std::string format = arguments.Required("--format");
  const bool is_colmap = format == "colmap";
  if (!is_colmap && format != "nerfstudio")
    throw InputError(fmt::format("--format must be colmap or nerfstudio, not '{}'", format));
  const StoredRun run(arguments.Operand(0), arguments.Optional("--sequence"));
  const bool undistorts = arguments.Has("--undistort") ||
                          !(is_colmap ? ColmapHasLens : NerfstudioHasLens)(run.camera().model);
  const NewFolder out(arguments.Required("--out"));
  CatchInterruptions();
  const std::optional<Reconstruction> scene =
      ReconstructKeyframes(run, undistorts, out.draft() / "images", WasInterrupted);
  if (!scene) return ExitCode::kInterrupted;
  (is_colmap ? WriteColmapModel : WriteNerfstudioScene)(*scene, out.draft());
  out.Publish();
  std::cout << fmt::format("Poses     {}\nExported  {} {}images and {} points to {}\n",
                           run.BestTrajectory().string(), scene->views.size(),
                           undistorts ? "undistorted " : "", scene->points.size(),
                           arguments.Required("--out"));
  return ExitCode::kDone;
}

}  // namespace

Command ExportCommand() {
  return {.name = "export",
          .purpose = "Write a run's keyframes, poses and points for COLMAP or nerfstudio.",
          .syntax = {.usage = "haltere export RESULT --format colmap|nerfstudio --out DIR "
                              "[--undistort] [--sequence DIR]",
                     .operands = {"RESULT"},
                     .flags = {"--format", "--out", "--undistort", "--sequence"}},
          .help = kExportHelp,
          .run = ExportResult};
}

}  // namespace haltere
