#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/rig/rig_layout.h"
#include "haltere/rig/rolling_shutter.h"

namespace haltere {

/// A pixel, with its Jacobians by a ray in the camera's frame, an inverse depth and the lens.
struct LensPixel {
  Vec2 value;
  Mat<2, 3> d_ray;
  Vec2 d_inverse_depth;  ///< At a constant ray.
  Mat<2, LensAt::kSize> d_lens;
};

/// The row in which a point was seen. Its pixel has been compensated for the rolling shutter.
struct ShutterRow {
  const CameraMotion& motion;
  double row_px;
  double compensated_readout_s;  ///< As a correction, like LensCorrection's.
};

/// A camera's model and readout time under a correction.
class CorrectedLens {
 public:
  explicit CorrectedLens(const CameraCalibration& given);

  /// Coefficients that the model does not allow stay as they were.
  void Set(const LensCorrection& correction);
  /// What turns the given camera into `other`, which has the same kind of lens.
  LensCorrection CorrectionTo(const CameraCalibration& other) const;

  /// Where a point appears, with what the row's compensation missed of this readout time.
  /// `ray_cam` and `inverse_depth` are as in RayInObserver. Sets `pixel`.d_lens only `with_lens`.
  /// False where the lens does not reach.
  bool Project(const Vec3& ray_cam, double inverse_depth, const ShutterRow& row, bool with_lens,
               LensPixel& pixel) const;

  const CameraModel& model() const { return model_; }
  /// That of model().
  const LensCorrection& correction() const { return correction_; }
  double readout_time_s() const { return given_readout_s_ + correction_[LensAt::kReadout]; }
  /// How many coefficients are calibrated, and which of the model's is the first.
  int coefficient_count() const { return coefficient_count_; }
  int first_coefficient() const { return first_coefficient_; }
  /// The change of each that moves a ray near the image's corner by a pixel.
  const Vec<LensAt::kMostCoefficients>& coefficients_per_px() const { return coefficients_per_px_; }

 private:
  void Nudge();
  /// Then its Jacobian by the coefficients has a closed form.
  bool IsPolynomial() const;

  CameraModel given_;
  double given_readout_s_;
  int first_coefficient_;
  int coefficient_count_;
  Vec<LensAt::kMostCoefficients> coefficients_per_px_ = Vec<LensAt::kMostCoefficients>::Zero();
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
