#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/factors/calibration/correction.h"

namespace haltere {

/// A camera's model and readout time under a correction.
class CorrectedLens {
 public:
  explicit CorrectedLens(const CameraCalibration& given);

  /// Coefficients that the model does not allow stay as they were.
  void Set(const LensCorrection& correction);
  /// What turns the given camera into `other`, which has the same kind of lens.
  LensCorrection CorrectionTo(const CameraCalibration& other) const;

  /// How far a step of the correction turns the direction in which the model sees `unit_ray`, the
  /// readout time aside. Zero where the lens does not reach.
  Mat<3, CorrectionAt::kReadoutInLens> DirectionJacobian(const Vec3& unit_ray) const;

  const CameraModel& model() const { return model_; }
  /// That of model().
  const LensCorrection& correction() const { return correction_; }
  double readout_time_s() const {
    return given_readout_s_ + correction_[CorrectionAt::kReadoutInLens];
  }
  /// How many coefficients are calibrated, and which of the model's is the first.
  int coefficient_count() const { return static_cast<int>(nudged_.size()); }
  int first_coefficient() const { return first_coefficient_; }
  /// The change of each that moves a ray near the image's corner by a pixel.
  const Vec<CorrectionAt::kMostCoefficients>& coefficients_per_px() const {
    return coefficients_per_px_;
  }

 private:
  void Nudge(int count);

  CameraModel given_;
  double given_readout_s_;
  int first_coefficient_;
  Vec<CorrectionAt::kMostCoefficients> coefficients_per_px_ =
      Vec<CorrectionAt::kMostCoefficients>::Zero();
  LensCorrection correction_ = LensCorrection::Zero();
  CameraModel model_;
  /// The model with one coefficient changed a little, for differences.
  struct Nudged {
    CameraModel model;
    double step;
  };
  std::vector<Nudged> nudged_;
};

/// Calibrating gives a pinhole or a radial-tangential lens all five coefficients of the latter.
/// Without k3 a wide lens does not fit, and other parts of the calibration would take the blame.
std::vector<double> CoefficientsOf(const CameraModel& model);

}  // namespace haltere
