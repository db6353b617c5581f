#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"

namespace haltere {

/// Finds one camera's features that stay at their pixel while it turns: the vehicle's body, dirt,
/// or text in the image. It needs no estimate, so it also guards the initializer.
class FixedFeatures {
 public:
  /// Takes every fresh frame in order, with the gyro's bias once that is known.
  void AddFrame(const std::vector<Feature>& features, TimeNs t_ns, const ImuBuffer& imu,
                const CameraCalibration& camera, const std::optional<Vec3>& gyro_bias);

  /// Of the last such frame, in ascending order.
  const std::vector<TrackId>& ids() const { return ids_; }
  /// How many of those no parallax can explain. A rig that circles a point keeps it still too, but
  /// not through a wide turn.
  std::size_t sure_count() const { return sure_count_; }

 private:
  struct Spot {
    TrackId id;
    Vec2 pixel;
    TimeNs since_ns;
    double swept_px = 0;  ///< The most that a point of the scene would have moved meanwhile.
  };
  /// The integral of the gyro up to a frame.
  struct GyroIntegral {
    TimeNs t_ns;
    Vec3 angle;
  };

  Vec3 SureTurnSince(TimeNs t_ns, const std::optional<Vec3>& gyro_bias) const;

  std::vector<Spot> spots_;             ///< In ascending order of id.
  std::deque<GyroIntegral> rotations_;  ///< Of the last second.
  std::vector<TrackId> ids_;
  std::size_t sure_count_ = 0;
};

}  // namespace haltere
