#include "haltere/sensors/fault_log.h"

#include <algorithm>

#include <fmt/format.h>

namespace haltere {
namespace {

struct FaultWording {
  const char* what;
  const char* cure;
  // A warning needs one spell this long, or ten times as much in all.
  double least_s = 0;
};

FaultWording WordingOf(Fault fault) {
  switch (fault) {
    case Fault::kImuStamps:
      return {"the IMU's stamps are uneven, and were replaced by a steady clock",
              "record the sensor's own stamps"};
    case Fault::kCameraStamps:
      return {"the camera's stamps jitter, and were replaced by a steady clock",
              "record the sensor's own stamps"};
    case Fault::kImuGap:
      return {"the IMU has gaps", "avoid long ones with start_s and duration_s", 0.1};
    case Fault::kImuHeld:
      return {"the IMU has spells of frozen readings, which were distrusted", "check its driver",
              0.05};
    case Fault::kImuClipped:
      return {"the IMU has spells of clipped readings, which were distrusted",
              "record with a wider range"};
    case Fault::kImuNoise:
      return {"the IMU's stated noise does not fit its data",
              "put these figures in its calibration"};
    case Fault::kImuContradicted:
      return {"the IMU missed motion that the images show, and was distrusted",
              "check its range, its mounting and the calibration", 0.3};
    case Fault::kRepeatedImage:
      return {"the video is frozen or repeats images, which were skipped",
              "check the camera's driver", 0.12};
    case Fault::kFixedFeatures:
      return {"some features are fixed in the image, and were ignored",
              "if they are on the vehicle or the lens, give the camera a mask", 1};
    case Fault::kMovingFeatures:
      return {"many tracks do not move as a fixed scene would, and were ignored",
              "if nothing large moved through the view, check the tracks and the calibration", 0.5};
    case Fault::kScaleUnseen:
      return {"the scale is uncertain by more than 10%",
              "change speed or direction more often, or add a second camera", 5};
    case Fault::kPause:
      return {"all sensors paused, so the run started again from a guess at the motion in between",
              "score the parts apart, with start_s and duration_s"};
    case Fault::kBlind:
      return {"no usable features were in view, and the IMU alone carried the pose",
              "add light or texture, or a camera that faces elsewhere", 1};
    case Fault::kGyroBiasJump:
      return {"the gyro's bias jumped, and was estimated anew",
              "turn off the sensor's own recalibration"};
    case Fault::kRidingAlong:
      return {
          "the view rides along with the rig, as in a lift or a moving vehicle, so the poses are "
          "relative to that",
          "leave that stretch out with start_s and duration_s"};
    case Fault::kZoom:
      return {"the focal length changes during the run, as with autofocus",
              "lock the focus, or set sensors.expect_autofocus=true to follow it from the start",
              0.12};
    case Fault::kMountSlip:
      return {"a camera slipped in its mount, which was followed",
              "fasten it, and calibrate again"};
  }
  return {"", ""};
}

}  // namespace

void FaultLog::Note(Fault fault, TimeNs begin_ns, TimeNs end_ns) {
  Record& record = records_[fault];
  if (record.spells == 0 || begin_ns > record.latest.end_ns) {
    ++record.spells;
    record.latest = {begin_ns, begin_ns};
  }
  if (end_ns <= record.latest.end_ns) return;
  record.total_ns += end_ns - record.latest.end_ns;
  record.latest.end_ns = end_ns;
  if (record.latest.length_ns() > record.longest.length_ns()) record.longest = record.latest;
}

std::vector<Fault> FaultLog::Since(TimeNs t_ns) const {
  std::vector<Fault> faults;
  for (const auto& [fault, record] : records_) {
    if (record.spells > 0 && record.latest.end_ns > t_ns) faults.push_back(fault);
  }
  return faults;
}

std::vector<FaultReport> FaultLog::Reports(TimeNs origin_ns) const {
  std::vector<FaultReport> reports;
  for (const auto& [fault, record] : records_) {
    const FaultWording wording = WordingOf(fault);
    const double longest_s = ToSeconds(record.longest.length_ns());
    if (std::max(longest_s, ToSeconds(record.total_ns) / 10) <= wording.least_s) continue;
    const double at_s = std::max(0.0, ToSeconds(record.longest.begin_ns - origin_ns));
    std::string evidence = record.spells == 1
                               ? fmt::format("for {:.2f} s at {:.1f} s", longest_s, at_s)
                               : fmt::format("{} in all, the longest of {:.2f} s at {:.1f} s",
                                             record.spells, longest_s, at_s);
    if (!record.figures.empty()) evidence += ", " + record.figures;
    reports.push_back({fault, wording.what, std::move(evidence), wording.cure, at_s});
  }
  return reports;
}

}  // namespace haltere
