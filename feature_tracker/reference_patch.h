#pragma once

#include <optional>

#include "haltere/feature_tracker/kernels/plane.h"
#include "haltere/feature_tracker/warp.h"

namespace haltere {

struct PatchFit {
  Warp warp;
  double residual = 0;  ///< Root mean square, in grey levels of the image searched.
  double contrast = 0;  ///< That of the part which the patch explains.
  double sigma_px = 0;  ///< What such a residual means for the position, in its worst direction.
};

/// The disk of pixels around a feature as it was first seen. Later images are aligned with it under
/// an affine warp and any change of gain, offset and blur. See docs/tracker.md.
class ReferencePatch {
 public:
  static constexpr int kSize = 208;
  static constexpr double kRadiusPx = 8;

  ReferencePatch(const Plane& plane, const Vec2& pixel);

  /// The best fit near `guess`, whose linear part also serves as a prior. Empty if there is none.
  std::optional<PatchFit> Align(const Plane& plane, const Warp& guess) const;

 private:
  // The columns of basis_: orthonormal changes of appearance, then the warp's Jacobian with those
  // projected out.
  static constexpr int kOffset = 0, kGain = 1, kBlur = 2, kAppearances = 5;
  static constexpr int kColumns = kAppearances + 6;

  Eigen::Matrix<float, kSize, kColumns> basis_;
  float contrast_ = 0;
  Mat6 inverse_hessian_;  ///< With the prior.
  Mat<6, 4> prior_pull_;  ///< The step per deviation of the linear part from its prior.
  double sigma_per_residual_ = 0;
};

}  // namespace haltere
