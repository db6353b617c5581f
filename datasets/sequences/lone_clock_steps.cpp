#include "haltere/datasets/sequences/lone_clock_steps.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

// The end of a stream, and its longest gap.
struct StreamOutline {
  void Add(TimeNs t_ns) {
    const TimeNs step_ns = t_ns - last_ns.value_or(t_ns);
    if (step_ns - period_ns > gap_ns && period_ns > 0) {
      gap_ns = step_ns - period_ns;
      gap_begin_ns = t_ns - step_ns;
    }
    period_ns = step_ns;
    last_ns = t_ns;
  }

  std::optional<TimeNs> last_ns;
  TimeNs period_ns = 0;
  TimeNs gap_ns = 0;  ///< Beyond the period before it.
  TimeNs gap_begin_ns = 0;
};

// Sound streams end within a second or two of each other.
bool OutlastsByItsGap(const StreamOutline& stream, const StreamOutline& other, TimeNs lead_ns) {
  const TimeNs beyond_ns = lead_ns - stream.gap_ns;
  return stream.gap_ns >= LoneClockStep::kLeastNs && other.gap_ns < stream.gap_ns / 2 &&
         beyond_ns > -stream.gap_ns / 4 && beyond_ns < stream.gap_ns / 4 + LoneClockStep::kLeastNs;
}

}  // namespace

TimedWarning LoneClockStep::Warning(TimeNs first_frame_ns) const {
  const double at_s = ToSeconds(at_frame_ns - first_frame_ns);
  return {
      fmt::format("the {} clock was set ahead: by {:.3f} s at {:.1f} s; the IMU's later samples "
                  "were moved to match the frames",
                  imu_shift_ns < 0 ? "IMU's" : "cameras'", ToSeconds(std::abs(imu_shift_ns)), at_s),
      at_s};
}

std::optional<LoneClockStep> FindLoneClockStep(const Sequence& sequence,
                                               const Calibration& calibration) {
  StreamOutline imu;
  StreamOutline frames;
  try {
    for (ImuReader reader(sequence.ImuData()); reader.next();) imu.Add(reader.Take().t_ns);
    for (FrameReader reader(sequence, calibration); const auto frame = reader.Next();)
      frames.Add(frame->t_ns);
  } catch (const InputError&) {
    return std::nullopt;  // The run reports it, if it gets that far.
  }
  const TimeNs offset_ns = ToNanoseconds(calibration.time_offset_s);
  const TimeNs imu_lead_ns = imu.last_ns.value_or(0) - offset_ns - frames.last_ns.value_or(0);
  if (OutlastsByItsGap(imu, frames, imu_lead_ns))
    return LoneClockStep{imu.gap_begin_ns, -imu.gap_ns, imu.gap_begin_ns - offset_ns};
  if (OutlastsByItsGap(frames, imu, -imu_lead_ns))
    return LoneClockStep{frames.gap_begin_ns + offset_ns, frames.gap_ns, frames.gap_begin_ns};
  return std::nullopt;
}

}  // namespace haltere
