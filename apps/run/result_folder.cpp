#include "haltere/apps/run/result_folder.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "haltere/apps/camchain_file.h"
#include "haltere/apps/json_output.h"
#include "haltere/apps/percent_encoding.h"
#include "haltere/apps/run/request_files.h"
#include "haltere/apps/run/result_layout.h"
#include "haltere/apps/run/screening_file.h"
#include "haltere/config/effective_settings.h"
#include "haltere/datasets/place_file.h"
#include "haltere/datasets/results/health_table.h"
#include "haltere/datasets/results/loop_table.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/tables/table_rows.h"

namespace haltere {

ResultFolder::ResultFolder(const RunRequest& request, const Subject& subject, RunSummary summary,
                           const Warn& warn)
    : folder_(request.out),
      store_(folder_, RunLayout()),
      first_summary_(std::move(summary)),
      trajectory_(Claim(request, subject.sequence, warn) / "trajectory.tum"),
      continuous_(folder_ / "trajectory_continuous.tum"),
      states_(StatesPath()),
      covariances_(folder_ / "velocity_bias_covariance.csv"),
      health_(folder_ / "health.csv"),
      map_(folder_ / "map.ply") {
  const Settings& settings = request.settings;
  RemoveFile(SmoothedPath());
  RemoveFile(ReportPath());
  WriteWholeFile(folder_ / "config.yaml", FormatSettings(EffectiveSettings(settings)));
  WriteCalibration(subject.calibration);
  if (settings.write_tracks)
    tracks_.emplace(folder_ / "tracks", subject.sequence, subject.calibration);
  states_.Write(StatesHeader());
  covariances_.Write(VelocityBiasCovarianceHeader());
  health_.Write(HealthHeader());
  if (!settings.write_observations) return;
  observations_.emplace(ObservationsPath()).Write(ObservationsHeader());
  observations_->Flush();
}

const std::filesystem::path& ResultFolder::Claim(const RunRequest& request,
                                                 const Sequence& sequence, const Warn& warn) {
  RefuseToReplaceSources(request, sequence);
  const bool had_tracks = HoldsTracksOfRun(folder_);
  const bool reads_tracks = LiesIn(sequence.mav0(), folder_ / "tracks");
  holds_tracks_ = request.settings.write_tracks || (had_tracks && reads_tracks);
  if (request.settings.write_tracks) {
    TracksWriter::CheckTarget(folder_ / "tracks", sequence);
    for (const std::filesystem::path& name : TracksOfRun()) {
      if (!had_tracks && IsPlainFile(folder_ / name)) RefuseToReplace(folder_ / name);
    }
  } else if (reads_tracks || (!had_tracks && IsTaken(folder_ / "tracks"))) {
    store_.Spare(TracksOfRun());
  }
  store_.Protect(InputFilesOf(request, sequence), warn);
  store_.Begin(StatusOf(first_summary_));
  return folder_;
}

nlohmann::ordered_json ResultFolder::StatusOf(const RunSummary& summary) const {
  nlohmann::ordered_json status = nlohmann::ordered_json::parse(FormatJson(summary));
  if (status["sequence_path"] != summary.sequence_path)
    status["sequence_path_encoded"] = PercentEncoded(summary.sequence_path);
  status["holds_tracks"] = holds_tracks_;
  if (!marks_.empty()) status["recording"] = marks_.ToJson();
  return status;
}

void ResultFolder::WriteCalibration(const Calibration& calibration) const {
  WriteKalibrFile(folder_ / "calibration.yaml", calibration);
  WriteCamchain(folder_ / "camchain.yaml", calibration);
  WriteSummary(first_summary_);  // For the checksums, in case the run is killed.
}

void ResultFolder::AddInput(const std::vector<ImuSample>& imu,
                            const std::optional<TrackedFrame>& tracks) {
  if (!tracks_) return;
  tracks_->Add(imu);
  if (tracks) tracks_->Add(*tracks);
}

void ResultFolder::AddEstimates(const std::vector<FrameEstimate>& estimates) {
  for (const FrameEstimate& estimate : estimates) {
    continuous_.Write(TumRow({estimate.state.t_ns, estimate.T_odom_imu}));
    continuous_.Flush();
    if (!estimate.is_located) continue;
    trajectory_.Write(TumRow(estimate.state));
    trajectory_.Flush();
    states_.Write(StatesRow(estimate));
    states_.Flush();
    covariances_.Write(VelocityBiasCovarianceRow(estimate));
    covariances_.Flush();
  }
}

void ResultFolder::BeginEarthPoses() {
  earth_.emplace(folder_ / "trajectory_earth.csv").Write(EarthHeader());
}

void ResultFolder::AddEarthPoses(const std::vector<EarthPose>& poses) {
  if (!earth_) return;
  for (const EarthPose& pose : poses) earth_->Write(EarthRow(pose));
  earth_->Flush();
}

void ResultFolder::WriteSmoothedEarthPoses(const std::vector<EarthPose>& poses) const {
  std::string text = EarthHeader();
  for (const EarthPose& pose : poses) text += EarthRow(pose);
  WriteWholeFile(folder_ / "trajectory_earth_smoothed.csv", text);
}

void ResultFolder::AddHealth(const FrameHealth& health) {
  health_.Write(HealthRow(health));
  health_.Flush();
}

void ResultFolder::AddObservations(const FrameObservations& frame) {
  observations_->Write(ObservationRows(frame));
  observations_->Flush();
}

void ResultFolder::Close(const Calibration& calibration) {
  if (earth_) earth_->Close();
  trajectory_.Close();
  continuous_.Close();
  states_.Close();
  covariances_.Close();
  health_.Close();
  map_.Close();
  if (tracks_) tracks_->Close();
  if (observations_) observations_->Close();
  WriteCalibration(calibration);
}

void ResultFolder::WriteCalibrationHistory(const RunHistory& history) const {
  std::string text = "#timestamp [ns],name,value,sigma,estimated\n";
  for (const auto& [t_s, values] : history.calibration()) {
    for (const CalibratedValue& it : values)
      text += fmt::format("{},{},{:.9g},{:.3g},{:d}\n", history.origin_ns() + ToNanoseconds(t_s),
                          it.name, it.value, it.sigma, it.is_free);
  }
  WriteWholeFile(folder_ / "calibration_history.csv", text);
}

void ResultFolder::WriteLoops(const std::vector<Loop>& loops) const {
  WriteWholeFile(folder_ / "loops.csv", LoopTable(loops));
}

void ResultFolder::WriteScreening(const Screening& screening) const {
  WriteWholeFile(folder_ / kScreeningName, FormatScreening(screening));
}

void ResultFolder::WritePlaces(const PlaceMap& places) const {
  SavePlaces(folder_ / "places.bin", places);
}

void ResultFolder::WriteSmoothed(const SmoothedRun& run) const {
  std::string poses;
  std::string states(StatesHeader());
  for (const FrameEstimate& estimate : run.estimates) {
    poses += TumRow(estimate.state);
    states += StatesRow(estimate);
  }
  WriteWholeFile(SmoothedPath(), poses);
  WriteWholeFile(folder_ / "states_smoothed.csv", states);
  WriteKalibrFile(folder_ / "calibration_smoothed.yaml", run.calibration);
}

void ResultFolder::WriteSummary(const RunSummary& summary) const {
  store_.WriteStatus(StatusOf(summary));
}

}  // namespace haltere
