#pragma once

#include <memory>
#include <vector>

#include "haltere/rig/corrected_lens.h"
#include "haltere/rig/imu_gains.h"
#include "haltere/rig/rig_geometry.h"

namespace haltere {

using LensPtr = std::shared_ptr<const CorrectedLens>;

/// A given calibration under a correction. Both back ends and the smoother calibrate through it.
class CorrectedRig {
 public:
  explicit CorrectedRig(const Calibration& given);

  /// current() gets the time offset of a frame of this age.
  void Set(const Correction& correction, double age_s = 0);
  Correction CorrectionTo(const Calibration& other) const;

  const Calibration& given() const { return given_; }
  const Calibration& current() const { return current_; }
  int cameras() const { return layout_.cameras(); }
  const RigLayout& layout() const { return layout_; }
  const RigGeometry& geometry() const { return geometry_; }
  const CorrectedLens& lens(int camera) const { return *lenses_[camera]; }
  const ImuGains& given_gains() const { return given_gains_; }

  /// A camera's lens under another correction. It is lens() itself if that is no different.
  LensPtr LensUnder(const LensCorrection& correction, int camera) const;

 private:
  Calibration given_;
  Calibration current_;
  RigLayout layout_;
  RigGeometry geometry_;
  std::vector<LensPtr> lenses_;
  ImuGains given_gains_;
};

}  // namespace haltere
