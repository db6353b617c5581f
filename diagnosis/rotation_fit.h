#pragma once

#include "haltere/diagnosis/camera_path.h"

namespace haltere {

/// Compares a camera's mean rates with the gyro's. The model is linear, gyro = map * camera + bias,
/// so that it also holds for a gyro with the wrong unit or axes.
class RotationComparison {
 public:
  RotationComparison(const std::vector<CameraRotation>& rotations,
                     const std::vector<ImuSample>& imu);

  /// Pairs the rotations with the gyro at this time offset. False if it covers too few of them.
  bool PairAt(double time_offset_s);

  std::size_t count() const { return camera_rates_.size(); }

  // These need paired rotations. All are medians, since a segment of the path may be wrong.

  /// How much each sensor's rate varies, in its own unit.
  double CameraSpread() const;
  double GyroSpread() const;
  /// What the map leaves unexplained, in the camera's rad/s.
  double Misfit(const Mat3& map) const;
  Vec3 Bias(const Mat3& map) const;
  /// The share of the gyro's quick changes of rate that the camera shows too, and of its slow ones.
  std::pair<double, double> QuickAndSlowShares(const Mat3& map) const;
  /// The best multiple of a rotation or a reflection.
  Mat3 BestMap() const;

 private:
  Vec3 IntegralAt(TimeNs t_ns) const;
  std::vector<double> ErrorsOf(const Mat3& map) const;

  const std::vector<CameraRotation>& rotations_;
  std::vector<TimeNs> stamps_ns_;
  std::vector<Vec3> integrals_;
  std::vector<Vec3> camera_rates_;
  std::vector<Vec3> gyro_rates_;
};

/// The factor by which such a map lengthens.
inline double ScaleOfMap(const Mat3& map) { return map.col(0).norm(); }

}  // namespace haltere
