#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"
#include "haltere/core/time.h"

namespace haltere {

constexpr int kMaxCameras = 8;

/// Readings in the IMU frame. At rest the accelerometer points up.
struct ImuSample {
  TimeNs t_ns = 0;
  Vec3 gyro = Vec3::Zero();   ///< rad/s
  Vec3 accel = Vec3::Zero();  ///< m/s^2
};

/// The images taken at one instant. A camera that took none then has a null image.
struct Frame {
  TimeNs t_ns = 0;  ///< On the camera's clock.
  std::array<ImagePtr, kMaxCameras> images;
};

/// Names one scene point, over time and in all cameras.
using TrackId = std::int64_t;

struct Feature {
  TrackId id = 0;
  Vec2 pixel = Vec2::Zero();  ///< In the raw image; (0, 0) is the centre of the top left pixel.
  double depth_m = 0;   ///< Along the optical axis, as a depth camera measured it. Zero if unknown.
  double sigma_px = 0;  ///< Per axis. Zero takes the noise that is measured for all tracks.

  // A feature unpacks as [id, pixel]; see the end of this file.
  template <std::size_t I>
  auto& get() & {
    return std::get<I>(std::tie(id, pixel));
  }
  template <std::size_t I>
  const auto& get() const& {
    return std::get<I>(std::tie(id, pixel));
  }
  template <std::size_t I>
  auto&& get() && {
    return std::move(get<I>());
  }
};

struct TrackedFrame {
  TimeNs t_ns = 0;  ///< On the camera's clock.
  /// Per camera, in ascending order of id.
  std::array<std::vector<Feature>, kMaxCameras> features;
  /// Null where the tracks came without images.
  std::array<ImagePtr, kMaxCameras> images;
  /// How long before t_ns each camera took its image. Give zero for a camera that took one but has
  /// no features in it, and leave the others empty. Odometry sets them as it merges frames.
  std::array<std::optional<TimeNs>, kMaxCameras> lags_ns = {};
};

/// The feature with this id in a list sorted by id, or null.
const Feature* FindFeature(const std::vector<Feature>& features, TrackId id);

}  // namespace haltere

template <>
struct std::tuple_size<haltere::Feature> : std::integral_constant<std::size_t, 2> {};
template <std::size_t I>
struct std::tuple_element<I, haltere::Feature>
    : std::tuple_element<I, std::tuple<haltere::TrackId, haltere::Vec2>> {};
