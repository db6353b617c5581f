#include "haltere/apps/run/run_sequence.h"

#include "haltere/apps/run/front_end.h"
#include "haltere/apps/run/request_files.h"
#include "haltere/apps/run/result_folder.h"
#include "haltere/apps/run/run_aids.h"
#include "haltere/apps/run/run_checks.h"
#include "haltere/apps/run/run_log.h"
#include "haltere/apps/run/run_report.h"
#include "haltere/apps/run/screening_file.h"
#include "haltere/config/effective_settings.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/place_file.h"
#include "haltere/datasets/results/ply_reader.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/diagnosis/aid_checks.h"

namespace haltere {
namespace {

OdometryOptions OptionsWithScreening(const RunRequest& request) {
  OdometryOptions options = request.settings.odometry;
  if (request.screening)
    options.sensors.replayed = std::make_shared<Screening>(ReadScreening(*request.screening));
  if (request.screening || request.settings.write_screening)
    options.sensors.recorded = std::make_shared<Screening>();
  return options;
}

RunInputs InputsOf(const RunRequest& request, const Subject& subject) {
  const bool has_images = !subject.sequence.HoldsTracks() || request.is_on_own_tracks;
  return {.cameras = static_cast<int>(subject.calibration.cameras.size()),
          .has_images = has_images,
          .has_cloud = request.map && !NamesPlaces(request.map),
          .has_places = NamesPlaces(request.map),
          .replays_screening = request.screening.has_value(),
          .has_wheel_folder = PathExists(subject.sequence.mav0() / kWheelFolder),
          .has_gnss_folder = PathExists(subject.sequence.mav0() / kGnssFolder),
          .has_depth = subject.has_depth};
}

Odometry MakeOdometry(const RunRequest& request, const OdometryOptions& options,
                      const Subject& subject) {
  const bool has_places = NamesPlaces(request.map);
  Odometry odometry(options, subject.calibration,
                    request.map && !has_places ? ReadPly(*request.map) : PointCloud());
  if (!request.map || !has_places) return odometry;

  if (subject.sequence.HoldsTracks())
    throw InputError(request.sequence.string() +
                     ": holds tracks, and a map of places needs images");
  odometry.UsePlaces(LoadPlaces(*request.map));
  return odometry;
}

class SequenceRun {
 public:
  SequenceRun(const RunRequest& request, const RunObserver& observer)
      : settings_(request.settings),
        title_(request.title.empty() ? request.sequence.string() : request.title),
        observer_(observer),
        is_strict_(request.is_strict),
        subject_(SubjectOf(request)),
        threads_(ResolveThreadCount(settings_.threads,
                                    static_cast<int>(subject_.calibration.cameras.size()))),
        meter_(threads_),
        reader_(subject_.Read()),
        survey_(subject_, reader_),
        first_warnings_(CheckBeforeRun(subject_, survey_)),
        front_end_(subject_, settings_.odometry.tracker, subject_.calibration),
        options_(OptionsWithScreening(request)),
        odometry_(MakeOdometry(request, options_, subject_)),
        aids_(subject_.aids, settings_.vehicle, odometry_),
        uses_places_(settings_.odometry.loop_closure || NamesPlaces(request.map)),
        log_(request.sequence, subject_.calibration, observer),
        history_(subject_.calibration, settings_.write_observations),
        results_(request, subject_, log_.summary(), observer.warn) {
    log_.summary().notes = NotesOnSettings(settings_, InputsOf(request, subject_));
    if (aids_.gnss()) results_.BeginEarthPoses();
  }

  RunSummary Run() {
    for (const std::string& warning : first_warnings_) log_.Warn(warning);
    odometry_.SetHealthListener([this](const FrameHealth& health) { health_.push_back(health); });
    if (settings_.write_observations) odometry_.RecordObservations();
    try {
      RunFramePipeline({.read = [this](FrameWork& work) { return Read(work); },
                        .decode = [this](FrameWork& work) { front_end_.Decode(work); },
                        .track = [this](FrameWork& work,
                                        const ParallelLoop& loop) { front_end_.Track(work, loop); },
                        .estimate = [this](FrameWork& work) { Estimate(work); }},
                       threads_);
      Finish();
      Score();
      WriteReport();
      WriteSummary();  // Last, as its status vouches for all the rest.
    } catch (const std::exception& error) {
      RecordError(error);
      throw;
    }
    results_.Conclude(HasSucceeded(log_.summary(), is_strict_));
    observer_.finished();
    return log_.summary();
  }

 private:
  bool Read(FrameWork& work) {
    const ScopedCpuTimer timer(work.times.read_s);
    interrupted_ = observer_.should_stop();
    std::optional<SequenceStep> step = interrupted_ ? std::nullopt : reader_.Next();
    if (!step) return false;
    work.step = std::move(*step);
    work.progress = reader_.Progress();
    return true;
  }

  void Estimate(FrameWork& work) {
    log_.AddFrame(work);
    results_.AddFrame(work);
    history_.BeginFrame(work.step.frame.t_ns, work.tracks);
    Feed(work.step.imu, std::move(work.tracks), work.times);
    meter_.AddFrame(work.times);
    history_.AddCalibration([this] { return odometry_.CalibratedValues(); });
    const OdometryStatus status = odometry_.status();
    const auto [read_s, decode_s, track_s, estimate_s, write_s] = work.times;
    history_.EndFrame({read_s, decode_s, track_s, estimate_s, write_s}, status.tracking,
                      status.waiting_reason);
    log_.ReportProgress(work.progress, status);
  }

  void Feed(const std::vector<ImuSample>& imu, std::optional<TrackedFrame> tracks,
            StageTimes& times) {
    {
      const ScopedCpuTimer timer(times.write_s);
      results_.AddInput(imu, tracks);
    }
    std::vector<FrameEstimate> estimates;
    std::vector<MapPoint> points;
    std::vector<EarthPose> earth_poses;
    std::size_t aided_frames = 0;
    {
      const ScopedCpuTimer timer(times.estimate_s);
      const auto keep = [&](const std::vector<FrameEstimate>& more) {
        estimates.insert(estimates.end(), more.begin(), more.end());
        if (health_.size() == std::exchange(aided_frames, health_.size())) return;
        if (const std::optional<EarthPose> pose = aids_.Advance(health_.back(), more))
          earth_poses.push_back(*pose);
      };
      for (const ImuSample& sample : imu) keep(odometry_.AddImu(sample));
      if (tracks) keep(odometry_.AddTracks(std::move(*tracks)));
      points = odometry_.TakeMapPoints();
    }
    const ScopedCpuTimer timer(times.write_s);
    for (const FrameHealth& health : std::exchange(health_, {})) {
      results_.AddHealth(health);
      history_.AddHealth(health);
      log_.AddHealth(health);
    }
    results_.AddEstimates(estimates);
    results_.AddEarthPoses(earth_poses);
    log_.AddUnlocated(
        std::erase_if(estimates, [](const FrameEstimate& it) { return !it.is_located; }));
    log_.AddEstimates(estimates);
    history_.AddEstimates(estimates);
    KeepMapPoints(points);
    KeepObservations(odometry_.TakeObservations());
  }

  void KeepLastObservations() { KeepObservations(odometry_.TakeObservations(/*finish=*/true)); }

  void KeepObservations(const std::vector<FrameObservations>& frames) {
    for (const FrameObservations& frame : frames) {
      results_.AddObservations(frame);
      history_.AddObservations(frame);
    }
  }

  void KeepMapPoints(const std::vector<MapPoint>& points) {
    results_.AddMapPoints(points);
    history_.AddMapPoints(points);
  }

  void Finish() {
    StageTimes untimed;
    Feed(reader_.TakeLastImu(), std::nullopt, untimed);
    KeepMapPoints(odometry_.TakeMapPoints(/*finish=*/true));
    KeepLastObservations();
    results_.Close(odometry_.calibration());
    results_.WriteCalibrationHistory(history_);
    FinishScreening();
    if (uses_places_) results_.WriteLoops(log_.summary().loops.emplace(odometry_.Loops()));
    if (settings_.odometry.loop_closure && log_.summary().poses > 0)
      results_.WritePlaces(odometry_.Places());
    log_.Conclude(odometry_.status(), interrupted_, reader_.TimedWarnings());
    for (const auto& [text, t_s] : odometry_.TimedWarnings()) log_.Warn(text, t_s);
    FinishAids();
    if (log_.summary().status == RunStatus::kNotLocated) return;
    log_.AddFindings(CheckAfterRun(subject_, survey_, settings_.odometry, log_.summary(),
                                   odometry_.calibration()));
    if (!Smooths()) return;
    log_.ReportSmoothing();
    const ScopedCpuTimer timer = meter_.TimeSmoothing();
    const SmoothedRun smoothed = odometry_.SmoothRun();
    results_.WriteSmoothed(smoothed);
    if (const std::optional<GnssAid>& gnss = aids_.gnss())
      results_.WriteSmoothedEarthPoses(gnss->OnEarth(smoothed));
    for (const std::string& warning : smoothed.warnings) log_.Warn(warning);
  }

  void FinishAids() {
    for (const auto& [text, t_s] : aids_.Warnings()) log_.Warn(text, t_s);
    for (const Finding& finding : AidFindings(subject_)) {
      if (finding.IsProblem()) log_.Warn(finding.InOneLine());
    }
  }

  void FinishScreening() {
    const std::shared_ptr<const Screening> judged = options_.sensors.recorded;
    const std::shared_ptr<const Screening> replayed = options_.sensors.replayed;
    if (settings_.write_screening) results_.WriteScreening(*judged);
    if (!replayed) return;
    for (const std::string& warning : DeparturesFrom(*replayed, *judged)) log_.Warn(warning);
  }

  bool Smooths() { return settings_.odometry.smooth && !interrupted_ && log_.summary().poses > 0; }

  /// The reference is opened only here, after every estimate is on disk.
  void Score() {
    const std::optional<std::filesystem::path> reference = subject_.sequence.FindReference();
    RunSummary& summary = log_.summary();
    if (!reference || summary.poses < Evaluation::kMinPoses) return;
    summary.errors = Evaluate(results_.StatesPath(), *reference, Alignment::kSe3);
    if (!summary.errors) log_.Warn(reference->string() + ": does not cover the trajectory");
    if (summary.errors && !summary.errors->order_warning.empty())
      log_.Warn(summary.errors->order_warning);
    if (Smooths()) {
      summary.smoothed_errors = Evaluate(results_.SmoothedPath(), *reference, Alignment::kSe3);
    }
  }

  void RecordError(const std::exception& error) {
    log_.summary().status = RunStatus::kError;
    log_.summary().reason = error.what();
    for (const auto step : {&SequenceRun::KeepLastObservations, &SequenceRun::WriteSummary,
                            &SequenceRun::WriteReport}) {
      try {
        (this->*step)();
      } catch (const InputError& second_error) {
        log_.Warn(second_error.what());  // The first error is the one to report.
      }
    }
  }

  const RunSummary& UpdatedSummary() {
    RunSummary& summary = log_.summary();
    summary.resets = odometry_.status().resets;
    summary.map_points = results_.map_point_count();
    summary.cost = meter_.Read();
    return summary;
  }

  void WriteSummary() { results_.WriteSummary(UpdatedSummary()); }

  void WriteReport() {
    results_.WriteReport(
        FormatRunReport(title_, UpdatedSummary(), history_, results_, subject_, aids_.FixesHtml()));
  }

  const Settings& settings_;
  std::string title_;
  const RunObserver& observer_;
  bool is_strict_;
  Subject subject_;
  int threads_;
  CostMeter meter_;
  SequenceReader reader_;
  Survey survey_;
  std::vector<std::string> first_warnings_;
  FrontEnd front_end_;
  OdometryOptions options_;
  Odometry odometry_;
  RunAids aids_;
  bool uses_places_;
  RunLog log_;
  RunHistory history_;
  ResultFolder results_;             // Last, so that bad input leaves earlier results alone.
  std::vector<FrameHealth> health_;  ///< Not yet written.
  bool interrupted_ = false;
};

}  // namespace

RunSummary RunSequence(const RunRequest& request, const RunObserver& observer) {
  return SequenceRun(WithInputsSetAside(request, observer.warn), observer).Run();
}

}  // namespace haltere
