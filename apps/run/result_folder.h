#pragma once

#include <filesystem>
#include <optional>

#include "haltere/apps/output/result_store.h"
#include "haltere/apps/run/recording_marks.h"
#include "haltere/apps/run/run_request.h"
#include "haltere/apps/run/run_summary.h"
#include "haltere/config/settings.h"
#include "haltere/core/aid_measurements.h"
#include "haltere/datasets/results/observation_table.h"
#include "haltere/datasets/results/ply_writer.h"
#include "haltere/datasets/sequences/tracks_writer.h"
#include "haltere/estimator/odometry.h"
#include "haltere/evaluation/report/run_history.h"

namespace haltere {

/// The files of one run. What it is given reaches the disk at once, so a run that is killed leaves
/// its results up to then. A failure to write throws InputError.
class ResultFolder {
 public:
  /// Locks the folder, and sets an earlier run's results aside, to come back unless Conclude is
  /// called. `summary` stands until WriteSummary is called.
  ResultFolder(const RunRequest& request, const Subject& subject, RunSummary summary,
               const Warn& warn);

  /// Notes what the recording holds, so that later commands know it again.
  void AddFrame(const FrameWork& work) { marks_.Add(work); }

  /// Records the estimator's input, with the setting `write_tracks`.
  void AddInput(const std::vector<ImuSample>& imu, const std::optional<TrackedFrame>& tracks);
  void AddEstimates(const std::vector<FrameEstimate>& estimates);
  void BeginEarthPoses();
  void AddEarthPoses(const std::vector<EarthPose>& poses);
  void AddHealth(const FrameHealth& health);
  /// With the setting `write_observations`.
  void AddObservations(const FrameObservations& frame);
  void AddMapPoints(const std::vector<MapPoint>& points) { map_.Add(points); }
  /// Ends the files that grow, and writes the final calibration.
  void Close(const Calibration& calibration);

  void WriteCalibrationHistory(const RunHistory& history) const;
  void WriteLoops(const std::vector<Loop>& loops) const;
  void WritePlaces(const PlaceMap& places) const;
  void WriteScreening(const Screening& screening) const;
  void WriteSmoothed(const SmoothedRun& run) const;
  void WriteSmoothedEarthPoses(const std::vector<EarthPose>& poses) const;
  void WriteSummary(const RunSummary& summary) const;
  void WriteReport(const std::string& page) const { WriteWholeFile(ReportPath(), page); }
  void Conclude(bool has_succeeded) { store_.Conclude(has_succeeded); }

  std::filesystem::path StatesPath() const { return folder_ / "states.csv"; }
  std::filesystem::path SmoothedPath() const { return folder_ / "trajectory_smoothed.tum"; }
  std::filesystem::path ObservationsPath() const { return folder_ / kObservationsName; }
  std::int64_t map_point_count() const { return map_.point_count(); }

 private:
  std::filesystem::path ReportPath() const { return folder_ / "report.html"; }
  /// Marks the folder as this run's before any result is written.
  const std::filesystem::path& Claim(const RunRequest& request, const Sequence& sequence,
                                     const Warn& warn);
  nlohmann::ordered_json StatusOf(const RunSummary& summary) const;
  void WriteCalibration(const Calibration& calibration) const;

  std::filesystem::path folder_;
  ResultStore store_;  // Before the files, so that they are closed when it acts.
  RunSummary first_summary_;
  RecordingMarks marks_;
  bool holds_tracks_ = false;
  OutputFile trajectory_;
  OutputFile continuous_;
  OutputFile states_;
  OutputFile covariances_;
  OutputFile health_;
  PlyWriter map_;
  std::optional<TracksWriter> tracks_;
  std::optional<OutputFile> observations_;
  std::optional<OutputFile> earth_;
};

}  // namespace haltere
