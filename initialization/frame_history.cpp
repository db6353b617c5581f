#include "haltere/initialization/frame_history.h"

#include <limits>

#include "haltere/core/track_lists.h"

namespace haltere {
namespace {

constexpr std::size_t kMostFrames = 20;
constexpr double kLeastSpacingS = 0.09;
constexpr double kLongestSpanS = 5;

}  // namespace

void FrameHistory::Add(const TrackedFrame& frame) {
  const std::size_t count = frames_.size();
  if (count >= 2 && ToSeconds(frames_[count - 1].t_ns - frames_[count - 2].t_ns) < kLeastSpacingS) {
    frames_.pop_back();
  }
  frames_.push_back(frame);
  DropBefore(frame.t_ns - ToNanoseconds(kLongestSpanS));
  if (frames_.size() > kMostFrames) DropMostCrowded();
}

void FrameHistory::DropBefore(TimeNs t_ns) {
  std::erase_if(frames_, [t_ns](const TrackedFrame& frame) { return frame.t_ns < t_ns; });
}

void FrameHistory::DropTracks(const std::vector<TrackId>& ids) {
  for (TrackedFrame& frame : frames_) DropFeatures(ids, frame);
}

void FrameHistory::Restamp(const std::function<TimeNs(TimeNs)>& better, TimeNs next_ns) {
  for (auto frame = frames_.end(); frame != frames_.begin();) {
    --frame;
    frame->t_ns = better(frame->t_ns);
    if (frame->t_ns < next_ns) {
      next_ns = frame->t_ns;
    } else {
      frame = frames_.erase(frame);
    }
  }
}

double FrameHistory::span_s() const {
  return frames_.empty() ? 0 : ToSeconds(frames_.back().t_ns - frames_.front().t_ns);
}

void FrameHistory::DropMostCrowded() {
  auto crowded = frames_.begin();
  TimeNs least_gap_ns = std::numeric_limits<TimeNs>::max();
  // The newest frame may yet be replaced, so its neighbour's gap is not final.
  for (auto frame = frames_.begin() + 1; frame + 2 != frames_.end(); ++frame) {
    const TimeNs gap_ns = std::next(frame)->t_ns - std::prev(frame)->t_ns;
    if (gap_ns < least_gap_ns) {
      least_gap_ns = gap_ns;
      crowded = frame;
    }
  }
  frames_.erase(crowded);
}

}  // namespace haltere
