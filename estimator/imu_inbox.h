#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/core/state.h"

namespace haltere {

/// Takes IMU samples, and predicts the state from them, while another thread is busy with a frame.
/// Thread-safe.
class ImuInbox {
 public:
  /// Returns whether a frame is waiting for the IMU. Throws as ImuBuffer::Add.
  bool Add(const ImuSample& sample);

  /// The samples added since the last call. If there is none, Add returns `frame_waits` until the
  /// next call; deciding both at once means that no sample slips in unnoticed.
  std::vector<ImuSample> Take(bool frame_waits);

  /// Predictions start from `state` from now on, which is that of the frame at `t_ns`.
  void SetEstimate(TimeNs t_ns, const std::optional<NavState>& state,
                   const ImuIntrinsics& intrinsics = {});

  /// As Odometry::LatestState.
  std::optional<NavState> Predict() const;

 private:
  mutable std::mutex mutex_;
  std::vector<ImuSample> untaken_;
  bool frame_waits_ = false;
  std::optional<NavState> estimate_;
  ImuBuffer since_estimate_;
};

}  // namespace haltere
