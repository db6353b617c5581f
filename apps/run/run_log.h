#pragma once

#include "haltere/apps/run/frame_pipeline.h"
#include "haltere/apps/run/run_observer.h"
#include "haltere/apps/run/run_summary.h"
#include "haltere/datasets/sequences/frame_decoder.h"
#include "haltere/diagnosis/finding.h"

namespace haltere {

/// Keeps count of what happens in a run, tells the observer, and decides how the run ended.
class RunLog {
 public:
  RunLog(const std::filesystem::path& sequence, const Calibration& calibration,
         const RunObserver& observer);

  void AddFrame(const FrameWork& work);
  void AddEstimates(const std::vector<FrameEstimate>& estimates);
  void AddHealth(const FrameHealth& health) { bad_stretches_.Add(health); }
  /// Counts estimates that are in no known frame.
  void AddUnlocated(std::size_t count) { unlocated_ += count; }
  void ReportProgress(double fraction, const OdometryStatus& status);
  void ReportSmoothing();
  /// `t_s` is as in TimedWarning.
  void Warn(const std::string& text, std::optional<double> t_s = std::nullopt);

  /// Throws InputError if not one image could be read.
  void WarnOfSkippedInput(const std::vector<TimedWarning>& reader_warnings);
  /// Does that, and sets the status.
  void Conclude(const OdometryStatus& status, bool interrupted,
                const std::vector<TimedWarning>& reader_warnings);
  /// Warns of each, and makes the first grave one the reason of a failure.
  void AddFindings(const Findings& findings);

  RunSummary& summary() { return summary_; }

 private:
  const RunObserver& observer_;
  RunSummary summary_;
  Progress progress_;
  BadStretchFinder bad_stretches_;
  TimeNs first_frame_ns_ = 0;
  int usable_frames_ = 0;
  UnreadableImages unreadable_;
  double first_unreadable_s_ = 0;
  std::size_t unlocated_ = 0;
  std::size_t reported_resets_ = 0;
};

}  // namespace haltere
