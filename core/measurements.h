#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"
#include "haltere/core/time.h"

namespace haltere {

constexpr int kMaxCameras = 2;

/// Readings in the IMU frame. At rest the accelerometer points up.
struct ImuSample {
  TimeNs t_ns = 0;
  Vec3 gyro = Vec3::Zero();   ///< rad/s
  Vec3 accel = Vec3::Zero();  ///< m/s^2
};

/// The images taken at one instant. A camera that missed it has a null image.
struct Frame {
  TimeNs t_ns = 0;  ///< On the camera's clock.
  std::array<ImagePtr, kMaxCameras> images;
};

/// Names one scene point, over time and in all cameras.
using TrackId = std::int64_t;

struct Feature {
  TrackId id = 0;
  Vec2 pixel = Vec2::Zero();  ///< In the raw image; (0, 0) is the centre of the top left pixel.
};

struct TrackedFrame {
  TimeNs t_ns = 0;  ///< On the camera's clock.
  /// Per camera, in ascending order of id.
  std::array<std::vector<Feature>, kMaxCameras> features;
  /// Null where the tracks came without images.
  std::array<ImagePtr, kMaxCameras> images;
};

/// The feature with this id in a list sorted by id, or null.
const Feature* FindFeature(const std::vector<Feature>& features, TrackId id);

}  // namespace haltere
