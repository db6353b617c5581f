#include "haltere/apps/run/result_folder.h"

#include <fmt/format.h>

#include "haltere/apps/camchain_file.h"
#include "haltere/apps/json_output.h"
#include "haltere/apps/run/screening_file.h"
#include "haltere/config/effective_settings.h"
#include "haltere/datasets/place_file.h"
#include "haltere/datasets/results/health_table.h"
#include "haltere/datasets/results/loop_table.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/tables/table_rows.h"

namespace haltere {
namespace {

std::vector<std::filesystem::path> ResultNames(const std::filesystem::path& folder,
                                               bool with_tracks, const Sequence& source) {
  std::vector<std::filesystem::path> names = {"summary.json",
                                              "trajectory.tum",
                                              "trajectory_smoothed.tum",
                                              "states_smoothed.csv",
                                              "calibration_smoothed.yaml",
                                              "states.csv",
                                              "velocity_bias_covariance.csv",
                                              "map.ply",
                                              "config.yaml",
                                              "calibration.yaml",
                                              "report.html",
                                              "health.csv",
                                              "trajectory_continuous.tum",
                                              "loops.csv",
                                              "places.bin",
                                              kObservationsName,
                                              kScreeningName,
                                              "trajectory_earth.csv",
                                              "trajectory_earth_smoothed.csv",
                                              "calibration_history.csv"};
  if (!with_tracks) return names;
  TracksWriter::CheckTarget(folder / "tracks", source);
  for (const std::filesystem::path& name : TracksWriter::FilesUnder("tracks"))
    names.push_back(name);
  return names;
}

}  // namespace

ResultFolder::ResultFolder(std::filesystem::path folder, const RunSummary& summary,
                           const Settings& settings, const Sequence& sequence,
                           const Calibration& calibration)
    : folder_(std::move(folder)),
      earlier_(folder_, ResultNames(folder_, settings.write_tracks, sequence)),
      tracks_(settings.write_tracks
                  ? std::make_optional<TracksWriter>(folder_ / "tracks", sequence, calibration)
                  : std::nullopt),
      trajectory_(Claim(summary) / "trajectory.tum"),
      continuous_(folder_ / "trajectory_continuous.tum"),
      states_(StatesPath()),
      covariances_(folder_ / "velocity_bias_covariance.csv"),
      health_(folder_ / "health.csv"),
      map_(folder_ / "map.ply") {
  RemoveFile(SmoothedPath());
  RemoveFile(ReportPath());
  WriteWholeFile(folder_ / "config.yaml", FormatSettings(EffectiveSettings(settings)));
  WriteKalibrFile(folder_ / "calibration.yaml", calibration);
  states_.Write(StatesHeader());
  covariances_.Write(VelocityBiasCovarianceHeader());
  health_.Write(HealthHeader());
  if (!settings.write_observations) return;
  observations_.emplace(ObservationsPath()).Write(ObservationsHeader());
  observations_->Flush();
}

const std::filesystem::path& ResultFolder::Claim(const RunSummary& summary) const {
  WriteSummary(summary);
  return folder_;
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
  WriteKalibrFile(folder_ / "calibration.yaml", calibration);
  WriteCamchain(folder_ / "camchain.yaml", calibration);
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
  WriteWholeFile(folder_ / "summary.json", FormatJson(summary));
}

}  // namespace haltere
