#include "haltere/evaluation/coverage.h"

#include <algorithm>

namespace haltere {

Coverage CoverageOf(const Trajectory& trajectory, const std::vector<TimeNs>& frames_ns) {
  constexpr TimeNs kLongestStepNs = 1'000'000'000;
  const TimeNs half_frame_ns = (frames_ns.back() - frames_ns.front()) / (2 * std::ssize(frames_ns));
  Coverage coverage;
  auto frame = frames_ns.begin();
  std::optional<TimeNs> last_ns;
  const PoseStream next = trajectory.Open();
  while (const std::optional<TrajectoryRow> row = next()) {
    const TimeNs from_ns = row->t_ns - half_frame_ns;
    const TimeNs to_ns = row->t_ns + half_frame_ns;
    ++coverage.poses;
    if (to_ns < frames_ns.front() || from_ns > frames_ns.back()) ++coverage.poses_outside;
    if (!last_ns || from_ns - *last_ns > kLongestStepNs)
      frame = std::lower_bound(frame, frames_ns.end(), from_ns);
    for (; frame != frames_ns.end() && *frame <= to_ns; ++frame) ++coverage.covered_frames;
    last_ns = row->t_ns;
  }
  return coverage;
}

}  // namespace haltere
