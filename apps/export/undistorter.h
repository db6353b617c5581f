#pragma once

#include <vector>

#include "haltere/core/camera_model.h"
#include "haltere/core/image.h"

namespace haltere {

/// Resamples a camera's images as a centred pinhole of the same size sees them.
class Undistorter {
 public:
  explicit Undistorter(const CameraModel& raw);

  const CameraModel& pinhole() const { return pinhole_; }
  /// Empty if the pinhole does not see it.
  std::optional<Vec2> Map(const Vec2& raw_pixel) const;
  Image Resample(const Image& raw) const;

 private:
  CameraModel raw_;
  CameraModel pinhole_;
  std::vector<Vec2> sources_;  ///< For each pixel, its place in the raw image.
};

}  // namespace haltere
