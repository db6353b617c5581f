#pragma once

#include <optional>

#include "haltere/feature_tracker/kernels/plane.h"
#include "haltere/feature_tracker/warp.h"

namespace haltere {

struct PatchFit {
  Warp warp;
  double residual = 0;  ///< Root mean square, in grey levels of the image searched.
  double contrast = 0;  ///< That of the part which the patch explains.
  /// How far the point could move, in its least certain direction, to cause as large a residual.
  double misfit_px = 0;
};

/// The disk of pixels around a feature as it was first seen. Later images are aligned with it under
/// an affine warp and any change of gain, offset and blur. See docs/tracker.md.
class ReferencePatch {
 public:
  static constexpr int kSize = 96;
  static constexpr double kRadiusPx = 8;

  /// The feature's point starts at the centre.
  ReferencePatch(const Plane& plane, const Vec2& pixel);

  /// Moves the feature's point to where an uncertain warp displaces it least, such as the tip of a
  /// corner, whose scale no image shows. Returns its offset from the centre. Call at most once.
  Vec2 MoveToSteadiestPoint();

  /// The best fit near `guess`, whose linear part also serves as a prior. Empty if there is none.
  std::optional<PatchFit> Align(const Plane& plane, const Warp& guess) const;

 private:
  void InvertHessian();

  // The columns of basis_: orthonormal changes of appearance, then the warp's Jacobian with those
  // projected out.
  static constexpr int kOffset = 0, kGain = 1, kBlur = 2, kAppearances = 5;
  static constexpr int kColumns = kAppearances + 6;

  alignas(64) Eigen::Matrix<float, kSize, kColumns> basis_;
  float contrast_ = 0;
  Eigen::Vector2f point_ = Eigen::Vector2f::Zero();
  Mat6 inverse_hessian_;  ///< With the prior.
  Mat<6, 4> prior_pull_;  ///< The step per deviation of the linear part from its prior.
  double misfit_per_residual_ = 0;
};

}  // namespace haltere
