#pragma once

#include <optional>
#include <vector>

#include "haltere/evaluation/pose_pair.h"

namespace haltere {

struct ErrorStatistics {
  double rmse = 0;
  double mean = 0;
  double median = 0;
  double max = 0;
};

struct PoseErrors {
  ErrorStatistics position_m;
  ErrorStatistics rotation_deg;
};

/// ATE: how far each pose is from its reference. Needs one pair, already aligned.
PoseErrors AbsoluteErrors(const std::vector<PosePair>& pairs);

/// RPE: how far the motion from each pose to the one `interval_s` later, within 10%, is from the
/// reference's. Empty if no two poses are that far apart.
std::optional<PoseErrors> RelativeErrors(const std::vector<PosePair>& pairs, double interval_s);

}  // namespace haltere
