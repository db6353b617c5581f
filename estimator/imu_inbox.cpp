#include "haltere/estimator/imu_inbox.h"

#include <utility>

#include "haltere/estimator/bridge.h"
#include "haltere/factors/preintegrator.h"

namespace haltere {

bool ImuInbox::Add(const ImuSample& sample) {
  const std::lock_guard lock(mutex_);
  since_estimate_.Add(sample);
  untaken_.push_back(sample);
  return frame_waits_;
}

std::vector<ImuSample> ImuInbox::Take(bool frame_waits) {
  const std::lock_guard lock(mutex_);
  frame_waits_ = frame_waits && untaken_.empty();
  return std::exchange(untaken_, {});
}

void ImuInbox::SetEstimate(TimeNs t_ns, const std::optional<NavState>& state,
                           const ImuIntrinsics& intrinsics) {
  const std::lock_guard lock(mutex_);
  estimate_ = state;
  since_estimate_.set_intrinsics(intrinsics);
  since_estimate_.DropBefore(state ? state->t_ns : t_ns);
}

std::optional<NavState> ImuInbox::Predict() const {
  // By then the IMU alone has drifted by decimetres.
  constexpr TimeNs kLongestPredictionNs = 5'000'000'000;
  const std::lock_guard lock(mutex_);
  if (!estimate_) return std::nullopt;
  const TimeNs newest_ns = since_estimate_.samples().back().t_ns;
  if (newest_ns <= estimate_->t_ns) return estimate_;
  if (newest_ns - estimate_->t_ns > kLongestPredictionNs) return std::nullopt;
  const ImuInterval readings = since_estimate_.Between(estimate_->t_ns, newest_ns);
  if (FindUnseenStretch(readings)) return std::nullopt;
  return Preintegrate(readings, {}, estimate_->bias).Predict(*estimate_);
}

}  // namespace haltere
