#pragma once

#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/estimator/filter/filter_state.h"
#include "haltere/estimator/filter/residual_block.h"

namespace haltere {

/// A feature in one camera of one clone.
struct CloneObservation {
  int slot = 0;
  int camera = 0;
  MeasuredBearing measured;
  Vec2 pixel = Vec2::Zero();
  /// Takes any intrinsics to the pixel at which they would show `measured`.
  Mat<2, 4> d_intrinsics = Mat<2, 4>::Zero();

  /// Empty for a pixel that no ray reaches.
  static std::optional<CloneObservation> FromPixel(int slot, int camera, const CameraModel& model,
                                                   const Vec2& pixel);
};

/// Predicted minus measured pixel, and its Jacobians.
struct PixelResidual {
  Vec2 value;
  Mat<2, 3> d_point;
  Mat<2, 6> d_anchor;
  Mat<2, 6> d_clone;
  Mat<2, 6> d_stereo;  ///< Set for the second camera only.
  bool in_front = true;
};

/// The cameras of every clone at one estimate, which must outlive this.
class CloneCameras {
 public:
  explicit CloneCameras(const FilterState& state);

  const CameraPlacement& At(int slot, int camera = 0) const {
    return cameras_[kMaxCameras * slot + camera];
  }

  /// `point` is anchored in the first camera of `anchor_slot`.
  PixelResidual Reproject(const AnchoredPoint& point, int anchor_slot,
                          const CloneObservation& observation) const;

 private:
  const FilterState& state_;
  std::vector<CameraPlacement> cameras_;
};

/// What the intrinsics' change since the observation adds to its residual.
Vec2 IntrinsicsShift(const FilterState& state, const CloneObservation& observation);

/// Takes intrinsics to the pixel at which they show the ray that `model` shows at `pixel`.
Mat<2, 4> IntrinsicsJacobian(const CameraModel& model, const Vec2& pixel);

}  // namespace haltere
