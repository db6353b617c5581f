#include "haltere/apps/run/run_log.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

RunLog::RunLog(const std::filesystem::path& sequence, const Calibration& calibration,
               const RunObserver& observer)
    : observer_(observer),
      summary_{.sequence = sequence.string(),
               .sequence_path = std::filesystem::absolute(sequence).string(),
               .cameras = static_cast<int>(calibration.cameras.size())} {}

void RunLog::AddFrame(const FrameWork& work) {
  if (summary_.frames++ == 0) first_frame_ns_ = work.step.frame.t_ns;
  summary_.recording_s = ToSeconds(work.step.frame.t_ns - first_frame_ns_);
  if (work.tracks) ++usable_frames_;
  if (unreadable_.count == 0) first_unreadable_s_ = summary_.recording_s;
  unreadable_.Add(work.image_errors);
}

void RunLog::AddEstimates(const std::vector<FrameEstimate>& estimates) {
  for (const FrameEstimate& estimate : estimates) {
    if (summary_.poses++ == 0) {
      const double since_first_s = ToSeconds(estimate.state.t_ns - first_frame_ns_);
      summary_.first_pose_s = std::max(0.0, since_first_s - estimate.time_offset_s);
    }
    if (estimate.is_keyframe) ++summary_.keyframes;
    progress_.features = estimate.tracked_features;
  }
}

void RunLog::ReportProgress(double fraction, const OdometryStatus& status) {
  for (; reported_resets_ < status.resets.size(); ++reported_resets_) {
    observer_.warn(fmt::format("tracking was lost at {:.1f} s: {}", summary_.recording_s,
                               status.resets[reported_resets_].reason));
  }
  progress_.phase = status.tracking ? Phase::kTracking : Phase::kWaiting;
  progress_.fraction = fraction;
  progress_.recording_s = summary_.recording_s;
  progress_.waiting_reason = status.waiting_reason;
  observer_.progress(progress_);
}

void RunLog::ReportSmoothing() {
  progress_.phase = Phase::kSmoothing;
  observer_.progress(progress_);
}

void RunLog::Warn(const std::string& text, std::optional<double> t_s) {
  summary_.warnings.push_back({text, t_s});
  observer_.warn(text);
}

void RunLog::WarnOfSkippedInput(const std::vector<TimedWarning>& reader_warnings) {
  if (const std::optional<std::string> warning = unreadable_.Warning()) {
    if (usable_frames_ == 0) throw InputError(unreadable_.first_error + "; no image could be read");
    Warn(*warning, first_unreadable_s_);
  }
  for (const auto& [text, t_s] : reader_warnings) Warn(text, t_s);
}

void RunLog::AddFindings(const Findings& findings) {
  bool needs_cause = summary_.status != RunStatus::kOk;
  for (const Finding& finding : findings) {
    if (needs_cause && finding.severity > Severity::kWarning) {
      summary_.reason += "; the likely cause: " + finding.InOneLine();
      needs_cause = false;
    } else {
      Warn(finding.InOneLine());
    }
  }
}

void RunLog::Conclude(const OdometryStatus& status, bool interrupted,
                      const std::vector<TimedWarning>& reader_warnings) {
  WarnOfSkippedInput(reader_warnings);
  summary_.bad_stretches = bad_stretches_.Stretches();
  if (interrupted) {
    summary_.status = RunStatus::kInterrupted;
    summary_.reason = fmt::format("interrupted at {:.1f} s of the recording", summary_.recording_s);
  } else if (summary_.poses == 0 && unlocated_ > 0) {
    summary_.status = RunStatus::kNotLocated;
    summary_.reason =
        "never found in the map: no view of this recording shows one of its places, so it is "
        "probably of somewhere else; trajectory_continuous.tum has the odometry";
  } else if (summary_.poses == 0) {
    summary_.status = RunStatus::kNotInitialized;
    summary_.reason = "never initialized: " + status.waiting_reason;
  } else if (!status.tracking) {
    summary_.status = RunStatus::kLost;
    summary_.reason = fmt::format("lost ({}) and did not recover: {}",
                                  status.resets.empty() ? "" : status.resets.back().reason,
                                  status.waiting_reason);
  } else {
    summary_.status = RunStatus::kOk;
  }
}

}  // namespace haltere
