#pragma once

#include <deque>
#include <optional>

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

/// Gathers how far poses are from their references. The medians cost 16 bytes a pose.
class ErrorSamples {
 public:
  void Add(const Pose& estimate, const Pose& reference);
  /// Empty without a sample.
  std::optional<PoseErrors> Statistics();

 private:
  std::deque<double> position_m_;
  std::deque<double> rotation_deg_;
};

/// RPE: how far the motion from each pose to the one `interval_s` later, within 10%, is from the
/// reference's.
class RelativeErrors {
 public:
  explicit RelativeErrors(double interval_s) : interval_ns_(ToNanoseconds(interval_s)) {}

  /// In time order.
  void Add(const PosePair& pair);
  /// Empty if no two poses were that far apart.
  std::optional<PoseErrors> Finish();

 private:
  void ScoreOldest();

  TimeNs interval_ns_;
  std::deque<PosePair> unscored_;
  ErrorSamples samples_;
};

}  // namespace haltere
