#pragma once

#include <vector>

#include "haltere/factors/calibration/corrected_lens.h"
#include "haltere/factors/calibration/imu_gains.h"
#include "haltere/factors/calibration/rig_geometry.h"

namespace haltere {

/// Maps a step of a LensCorrection to a change of the ray in the camera's frame.
using RayWarp = Mat<3, CorrectionAt::kLensSize>;

/// A given calibration under a correction. Both back ends and the smoother calibrate through it.
class CorrectedRig {
 public:
  explicit CorrectedRig(const Calibration& given);

  /// current() gets the time offset of a frame of this age.
  void Set(const Correction& correction, double age_s = 0);
  Correction CorrectionTo(const Calibration& other) const;

  const Calibration& given() const { return given_; }
  const Calibration& current() const { return current_; }
  int cameras() const { return static_cast<int>(lenses_.size()); }
  const RigGeometry& geometry() const { return geometry_; }
  const CorrectedLens& lens(int camera) const { return lenses_[camera]; }
  const ImuGains& given_gains() const { return given_gains_; }

  /// Pixels are turned into bearings with current(). For another lens, the bearings stay and the
  /// predicted ray is warped instead. `ray_cam` and `inverse_depth` are as in RayInObserver, and
  /// `row_px` is where the point was seen.
  ///
  /// This is taken at the predicted ray, not the measured one, so that a motion which does not show
  /// the lens gives no information on it, and the noise does not pull at it.
  RayWarp Warp(int camera, const FrameTiming& timing, double row_px, const Vec3& ray_cam,
               double inverse_depth) const;

 private:
  Calibration given_;
  Calibration current_;
  RigGeometry geometry_;
  std::vector<CorrectedLens> lenses_;
  ImuGains given_gains_;
};

}  // namespace haltere
