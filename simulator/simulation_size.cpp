#include "haltere/simulator/simulation_size.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/images/pixels.h"

namespace haltere {
namespace {

constexpr double kMostCloudPoints = 1e8;      // What can be read again.
constexpr double kMostObservations = 5e8;     // They are held in memory, at 40 bytes each.
constexpr double kMostRenderedPixels = 1e12;  // About half a terabyte of PNG files.

void RequireAtMost(double count, double limit, std::string_view what, std::string_view cure) {
  if (count <= limit) return;
  throw InputError(
      fmt::format("this simulation would have about {:.2g} {}, and the limit is {:.0g}; {}", count,
                  what, limit, cure));
}

void RequireReadableSize(const CameraModel& model) {
  try {
    CheckImageSize(model.width(), model.height());
  } catch (const InputError& error) {
    throw InputError(std::string("with the calibration's resolution, ") + error.what());
  }
}

}  // namespace

void CheckSimulationSize(const SimulatorOptions& options, const SimulationOutputOptions& output) {
  ValidateOptions(options);
  ValidateOptions(output);
  options.CheckAgainstFiles();
  const SimulatedWorld world(options);
  if (output.cloud != SimulatedCloud::kNone) {
    RequireAtMost(CountCloudPoints(world.scene, output.cloud_spacing_m), kMostCloudPoints,
                  "points in its cloud", "raise cloud_spacing_m");
  }
  double observations = 0;
  double pixels = 0;
  for (int camera = 0; camera < world.CameraCount(); ++camera) {
    const bool has_own_rate = HasOtherTiming(options, camera) && options.others.rate_hz > 0;
    const double frames =
        options.duration_s * (has_own_rate ? options.others.rate_hz : options.frame_rate_hz);
    const CameraModel& model = world.calibration.cameras[camera].model;
    observations +=
        frames * (options.tracks.count + (camera == 0 ? options.tracks.fixed_count : 0));
    if (output.output == SimulatedCameraData::kImages) RequireReadableSize(model);
    pixels += frames * model.width() * model.height();
  }
  if (output.output == SimulatedCameraData::kImages) {
    RequireAtMost(pixels, kMostRenderedPixels, "pixels", "lower duration_s or frame_rate_hz");
  } else {
    RequireAtMost(observations, kMostObservations, "observations",
                  "lower duration_s, frame_rate_hz or tracks.count");
  }
}

}  // namespace haltere
