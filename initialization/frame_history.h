#pragma once

#include <functional>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// Up to 20 evenly spaced frames of the last few seconds. The newest is always among them.
class FrameHistory {
 public:
  void Add(const TrackedFrame& frame);

  /// Forgets the frames stamped before `t_ns`.
  void DropBefore(TimeNs t_ns);

  /// Removes the tracks with these ids, which ascend.
  void DropTracks(const std::vector<TrackId>& ids);

  /// Gives each frame a better stamp, and drops those that then are not before `next_ns`.
  void Restamp(const std::function<TimeNs(TimeNs)>& better, TimeNs next_ns);

  const std::vector<TrackedFrame>& frames() const { return frames_; }
  double span_s() const;

 private:
  void DropMostCrowded();

  std::vector<TrackedFrame> frames_;
};

}  // namespace haltere
