#pragma once

#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/estimator/filter/filter_state.h"
#include "haltere/factors/pixel_error.h"
#include "haltere/graph/residual_block.h"

namespace haltere {

/// For the residuals that have passed a gate.
constexpr Loss kGatedLoss = {Loss::kHuber, 2.5};

/// A feature in one camera of one clone: its pixel, or as an observation of its own, its depth.
struct CloneObservation {
  int slot = 0;
  int camera = 0;
  MeasuredBearing measured;
  Vec2 pixel = Vec2::Zero();
  /// How far the camera had moved from the frame's pose when it read this row, in its own frame.
  /// The pixel is compensated for that as if the point lay at the inverse depth below.
  Vec3 shutter_shift_m = Vec3::Zero();
  double assumed_inverse_depth = 0;
  double sigma_px = 0;   ///< The feature's own, or zero. One for a depth, whose error is in sigmas.
  double inverse_z = 0;  ///< Zero for a pixel.

  bool is_depth() const { return inverse_z > 0; }
  double SigmaPx(double usual_px) const { return sigma_px > 0 ? sigma_px : usual_px; }

  /// Empty for a pixel that no ray reaches.
  static std::optional<CloneObservation> FromPixel(int slot, int camera, const CameraModel& model,
                                                   const Vec2& pixel);
};

/// Predicted minus measured pixel, or a depth's error as in DepthError, and its Jacobians.
struct PixelResidual {
  Vec2 value;
  Mat<2, 3> d_point;
  Mat<2, 6> d_anchor;
  Mat<2, 6> d_clone;
  Mat<2, GeometryAt::kRelativeSize> d_relative;  ///< Set for all cameras but the first.
  Mat<2, LensAt::kSize> d_lens;                  ///< Set if it was asked for.
  bool in_front = true;
};

/// The cameras of every clone at one estimate.
class CloneCameras {
 public:
  explicit CloneCameras(const FilterState& state);

  const CameraPlacement& At(int slot, int camera = 0) const {
    return views_[cameras_.size() * slot + camera].placement;
  }

  /// `point` is anchored in the first camera of `anchor_slot`.
  PixelResidual Reproject(const AnchoredPoint& point, int anchor_slot,
                          const CloneObservation& observation, bool with_lens = false) const;

 private:
  struct Camera {
    LensPtr lens;
    double depth_sigma = 0;
  };
  struct CloneView {
    CameraPlacement placement;
    CameraMotion motion;
    double compensated_readout_s = 0;
    bool has_other_lens = false;                   ///< Than the one that it measured with.
    Mat<6, GeometryAt::kRelativeSize> d_relative;  ///< Of the placement; not for the first camera.
  };

  std::vector<Camera> cameras_;
  std::vector<CloneView> views_;  ///< By slot, then camera.
};

}  // namespace haltere
