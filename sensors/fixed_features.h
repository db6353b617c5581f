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

 private:
  struct Spot {
    TrackId id;
    Vec2 pixel;
    TimeNs since_ns;
    bool fixed = false;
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
};

}  // namespace haltere
