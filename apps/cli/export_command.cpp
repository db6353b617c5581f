#include <algorithm>
#include <iostream>

#include <fmt/format.h>

#include "haltere/apps/cli/command.h"
#include "haltere/apps/cli/interruption.h"
#include "haltere/apps/export/earth_formats.h"
#include "haltere/apps/export/export_formats.h"
#include "haltere/apps/export/keyframe_scene.h"
#include "haltere/apps/new_folder.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

constexpr const char* kExportHelp =
    R"(  RESULT          The --out folder of a run; one with smooth=true gives the best poses
  --format NAME   colmap: images/ and a model in sparse/0
                  nerfstudio: images/, transforms.json and points.ply
                  gpx, geojson: trajectory.gpx or .geojson, of a run with GNSS
  --out DIR       A new or empty folder
  --undistort     Resample the images to a pinhole, as some splatting programs demand
  --sequence DIR  The run's recording, if it has moved

Example: haltere export result --format colmap --out scene
)";

ExitCode ExportOnEarth(const Arguments& arguments, const std::string& format) {
  if (arguments.Has("--undistort")) throw InputError("--undistort does not apply to " + format);
  const std::filesystem::path result = arguments.Operand(0);
  const std::filesystem::path smoothed = result / "trajectory_earth_smoothed.csv";
  const std::filesystem::path source =
      PathExists(smoothed) ? smoothed : result / "trajectory_earth.csv";
  const std::vector<EarthPose> poses =
      PathExists(source) ? ReadEarthPoses(source) : std::vector<EarthPose>();
  if (poses.empty())
    throw InputError(result.string() +
                     ": has no poses on the Earth, which only a run with gnss0/ gives");
  const NewFolder out(arguments.Required("--out"));
  WriteWholeFile(out.draft() / ("trajectory." + format),
                 format == "gpx" ? FormatGpx(poses) : FormatGeoJson(poses));
  out.Publish();
  std::cout << fmt::format("Poses     {}\nExported  {} poses to {}\n", source.string(),
                           poses.size(), arguments.Required("--out"));
  return ExitCode::kDone;
}

// The only sign of another recording, where the result has no marks of its own.
void WarnOfMisfit(const StoredRun& run, const Reconstruction& scene) {
  constexpr double kLeastFittingShare = 0.6;  // Of a run's own recording, about 0.8 fit.
  if (scene.fitting_share >= kLeastFittingShare) return;
  std::cerr << fmt::format(
      "warning: {}: only {:.0f}% of its observations fit the poses, so it may be another "
      "recording\n",
      run.sequence().string(), 100 * scene.fitting_share);
}

ExitCode ExportResult(const Arguments& arguments) {
  const std::string format = arguments.Required("--format");
  if (format == "gpx" || format == "geojson") return ExportOnEarth(arguments, format);
  const bool is_colmap = format == "colmap";
  if (!is_colmap && format != "nerfstudio")
    throw InputError(
        fmt::format("--format must be colmap, nerfstudio, gpx or geojson, not '{}'", format));
  const StoredRun run(arguments.Operand(0), arguments.Optional("--sequence"));
  const bool undistorts =
      arguments.Has("--undistort") ||
      std::ranges::any_of(run.cameras(), [&](const CameraCalibration& camera) {
        // nerfstudio takes one kind of lens for all cameras.
        const bool is_like_first = (camera.model.lens() == Lens::kEquidistant) ==
                                   (run.cameras().front().model.lens() == Lens::kEquidistant);
        return !is_like_first || !(is_colmap ? ColmapHasLens : NerfstudioHasLens)(camera.model);
      });
  if (const std::optional<std::string> warning = run.CheckRecording())
    std::cerr << "warning: " << *warning << '\n';
  const NewFolder out(arguments.Required("--out"));
  CatchInterruptions();
  const std::optional<Reconstruction> scene =
      ReconstructKeyframes(run, undistorts, out.draft() / "images", WasInterrupted);
  if (!scene) return ExitCode::kInterrupted;
  if (!run.KnowsItsRecording()) WarnOfMisfit(run, *scene);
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
  return {
      .name = "export",
      .purpose =
          "Write a run's keyframes, poses and points for COLMAP or nerfstudio, or its path for a "
          "map.",
      .syntax = {.usage = "haltere export RESULT --format colmap|nerfstudio|gpx|geojson --out DIR "
                          "[--undistort] [--sequence DIR]",
                 .operands = {"RESULT"},
                 .flags = {"--format", "--out", "--undistort", "--sequence"}},
      .help = kExportHelp,
      .run = ExportResult};
}

}  // namespace haltere
