#pragma once

#include <functional>
#include <map>

#include "haltere/apps/run/recording_marks.h"
#include "haltere/apps/run/run_request.h"

namespace haltere {

/// One camera's frame of a finished run, tracked again.
struct ReplayedFrame {
  TimeNs t_ns = 0;  ///< On the IMU's clock.
  std::vector<Feature> features;
  ImagePtr image;  ///< Null in a sequence of tracks.
  std::optional<Pose> T_world_cam;
  TimeNs stamp_ns = 0;  ///< As recorded.
  int camera = 0;
};

/// A result folder, with the recording that it came from. Every failure is an InputError.
class StoredRun {
 public:
  /// `sequence` replaces the place that the summary names.
  StoredRun(const std::filesystem::path& folder, const std::optional<std::string>& sequence);

  const std::filesystem::path& sequence() const { return request_.sequence; }
  const std::filesystem::path& folder() const { return folder_; }
  /// The smoothed one, where there is one.
  std::filesystem::path BestTrajectory() const;
  /// As the run left them, without those that the recording lacks.
  const std::vector<CameraCalibration>& cameras() const { return calibration_.cameras; }

  /// Whether the result says what its recording held, as those of release 1.1.0 do not.
  bool KnowsItsRecording() const { return !marks_.empty(); }
  /// Throws for another recording than the run's, and returns a warning if it is in doubt.
  std::optional<std::string> CheckRecording() const;

  /// Gives each frame its pose from `trajectory`, for as long as `visit` returns true.
  void Replay(const std::filesystem::path& trajectory,
              const std::function<bool(const ReplayedFrame&)>& visit) const;

 private:
  std::filesystem::path folder_;
  RunRequest request_;
  Calibration calibration_;
  RecordingMarks marks_;
};

}  // namespace haltere
