#pragma once

#include <map>
#include <optional>
#include <vector>

#include "haltere/factors/relative_pose_factor.h"
#include "haltere/graph/values.h"

namespace haltere {

/// The IMU's poses at a few old keyframes, which a back end keeps as variables so that it can close
/// loops itself. It takes the requests, in this order, before its next solve.
struct LongRangePoses {
  /// A verified match may have to pull out much drift, so its loss is convex.
  static constexpr Loss kRevisitLoss = {Loss::kHuber, 4};

  struct Addition {
    Key key;
    std::optional<RelativePose> link;  ///< Without one, it is the pose of the latest solve.
  };

  void Report(const Values& values) {
    for (auto& [key, pose] : estimates) pose = PoseAt(values[key].coordinates.data());
  }

  std::vector<Addition> additions;
  std::vector<RelativePose> revisits;  ///< Each ends in the pose of the latest solve.
  Keys removals;
  std::map<Key, Pose> estimates;  ///< Of all that are kept, after the latest solve.

  /// A kept pose from which the uncertainty of the latest one is wanted.
  std::optional<Key> origin;
  /// Of the latest solve's pose and the origin's, in this order. Empty if the solve has failed.
  std::optional<Mat<12>> joint_covariance;
};

}  // namespace haltere
