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
  /// How far the camera had moved from the frame's pose when it read this row, in its own frame.
  /// The pixel is compensated for that as if the point lay at the inverse depth below.
  Vec3 shutter_shift_m = Vec3::Zero();
  double assumed_inverse_depth = 0;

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
  Mat<2, 6> d_stereo;                      ///< Set for the second camera only.
  Mat<2, CorrectionAt::kLensSize> d_lens;  ///< Set if it was asked for.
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
                          const CloneObservation& observation, bool with_lens = false) const;

 private:
  const FilterState& state_;
  std::vector<CameraPlacement> cameras_;
  std::vector<const Clone*> by_slot_;
  Mat6 d_stereo_;
};

/// A ray of a clone's camera, as the lens that the clone measured with would see it. `warp` gets
/// the Jacobian by the lens, unless it is null.
Vec3 WarpRay(const FilterState& state, const Clone& clone, const CloneObservation& observation,
             const Vec3& ray_cam, double inverse_depth, RayWarp* warp = nullptr);

}  // namespace haltere
