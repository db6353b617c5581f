#pragma once

#include <deque>
#include <limits>

#include "haltere/core/observation_record.h"

namespace haltere {

/// Collects what the sensor layer and a back end make of each observation. A back end may judge one
/// seconds after its frame, so the frames wait here until that can no longer happen.
class ObservationLog {
 public:
  /// Its observations begin as untested. `given_ns` is its stamp before any correction.
  void AddFrame(const TrackedFrame& tracks, TimeNs given_ns);
  std::vector<ObservationRecord>& newest() { return waiting_.back().frame.records; }
  /// As in its TrackedFrame, like the stamps below.
  TimeNs newest_stamp_ns() const { return waiting_.back().stamp_ns; }

  /// Replaces the verdict by the outcome of a later test, and the residual too if it is finite.
  void AddTest(TimeNs stamp_ns, int camera, TrackId id, VerdictReason test, bool passed,
               const Vec2& residual_px);

  /// No test will be about a frame before this stamp.
  void Settle(TimeNs stamp_ns);
  /// Hands over the settled frames; with `finish`, all the others too. A record's camera is still
  /// its place in the calibration.
  std::vector<FrameObservations> Take(bool finish);

 private:
  struct WaitingFrame {
    TimeNs stamp_ns;
    FrameObservations frame;
    std::array<std::optional<TimeNs>, kMaxCameras> lags_ns;
  };

  void SettleByExposure(const WaitingFrame& waiting);

  std::deque<WaitingFrame> waiting_;
  std::vector<FrameObservations> settled_;
  TimeNs last_settled_ns_ = std::numeric_limits<TimeNs>::min();
};

}  // namespace haltere
