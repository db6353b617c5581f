#pragma once

#include <functional>
#include <optional>

#include "haltere/core/camera_model.h"

namespace haltere {

/// Empty for a pixel that no ray reaches.
using Unprojection = std::function<std::optional<Vec3>(const Vec2& pixel)>;

/// The model of this kind, with the coefficients that Kalibr's has, that comes closest to a lens.
/// Empty if that kind cannot cover the image.
std::optional<CameraModel> FitLens(Lens kind, int width, int height, const Unprojection& unproject);

std::optional<CameraModel> ConvertLens(Lens kind, const CameraModel& model);

struct RefittedLens {
  CameraModel model;
  bool is_exact = false;
  /// Over the image, as far as its rays are in front of the camera.
  double rms_error_px = 0;
  double largest_error_px = 0;
};

/// The closest radial-tangential or equidistant lens of four coefficients, however far it is off.
/// Those are the models that most programs read.
RefittedLens RefitToFourCoefficients(const CameraModel& model);

}  // namespace haltere
