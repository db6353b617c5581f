#pragma once

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/rig/correction_evidence.h"
#include "haltere/rig/online_calibration_options.h"

namespace haltere {

enum class GroupKind {
  kTimeOffset,
  kDrift,
  kMountPosition,
  kMountRotation,
  kBaseline,
  kRelativePose,
  kStampShift,
  kPinhole,
  kDistortion,
  kReadout,
  kGyro,
  kAccel
};

/// Parts of the correction that are right or wrong together.
struct CorrectionGroup {
  GroupKind kind;
  int camera = 0;
  CorrectionIndices indices;
};

/// Of groups, each by its kind and its camera.
using GroupSet = std::set<std::pair<GroupKind, int>>;

class CorrectedRig;

/// All that this rig has.
std::vector<CorrectionGroup> GroupsOf(const CorrectedRig& rig);

/// How far off each part is if it is wrong at all. Zero for what is not to be calibrated.
Correction SigmasIfWrong(const OnlineCalibrationOptions& options, const CorrectedRig& rig);

}  // namespace haltere
