#include "haltere/calibration/calibrator.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/calibration/epipolar_alignment.h"
#include "haltere/calibration/flow_alignment.h"
#include "haltere/calibration/image_residuals.h"
#include "haltere/calibration/lens_conversion.h"
#include "haltere/core/camera_list.h"
#include "haltere/sensors/imu_noise_meter.h"

namespace haltere {
namespace {

ImuNoise MeasureImuNoise(const CalibrationTask& task) {
  // Figures that no sensor has, which the meter must replace.
  constexpr ImuNoise kUnknownNoise = {1, 10, 1e-9, 1e-9};
  const bool is_stated = task.start_is_given && task.start.imu_noise.gyro_density > 0;
  ImuNoiseMeter meter(is_stated ? task.start.imu_noise : kUnknownNoise, {.vibration_share = 0});
  for (const ImuSample& sample : task.imu) meter.Add(sample);
  meter.CheckSpectrum();
  return meter.noise();
}

class Calibrator {
 public:
  explicit Calibrator(const CalibrationTask& task)
      : task_(task), imu_(task.imu), start_(task.start) {
    start_.imu_noise = MeasureImuNoise(task);
  }

  CalibrationOutcome Run() {
    if (const std::optional<Shortcoming> still = JudgeRotations(task_.imu))
      return {.shortcomings = {*still}};
    CalibrationOutcome outcome = Attempt();
    if (outcome.calibration) return outcome;
    // No mounting makes up for three negated axes, so only a second attempt tells.
    for (ImuSample& sample : imu_) sample.accel = -sample.accel;
    is_negated_ = true;
    const CalibrationOutcome negated = Attempt();
    const bool was_followed = !outcome.values.empty();
    if (!negated.calibration && (was_followed || negated.values.empty())) return outcome;
    return {.shortcomings = {{"the accelerometer has the opposite sign, as an iPhone's does: the "
                              "recording fits only with all three axes negated",
                              "set imu.accel_axes=-x,-y,-z here and in each run, or negate all "
                              "three if that is set already",
                              true}}};
  }

 private:
  // Without values if the odometry could not follow the recording.
  CalibrationOutcome Attempt() {
    CalibrationPass pass{.failure = "no calibration is given"};
    if (task_.start_is_given)
      pass = Refine(Track({start_}), start_, "refining the given calibration");
    if (!pass.failure.empty()) pass = StartFromNothing();
    if (!pass.failure.empty()) return {.shortcomings = {FailureToFollow(pass.failure)}};

    const TrackedRecording recording = Track({pass.calibration});
    pass = ChooseLens(recording, pass.calibration);
    constexpr int kMostFinalPasses = 3;
    for (int i = 0; i < kMostFinalPasses && pass.failure.empty(); ++i) {
      pass = Refine(recording, pass.calibration, "refining");
      if (!HasFatal(JudgePass(pass))) break;
    }
    if (!pass.failure.empty()) return {.shortcomings = {FailureToFollow(pass.failure)}};
    return Conclude(recording, pass);
  }

  static bool HasFatal(const std::vector<Shortcoming>& shortcomings) {
    return std::ranges::any_of(shortcomings, &Shortcoming::is_fatal);
  }

  // The number of steps is not known beforehand, so each covers a share of what is left.
  void Announce(const std::string& step) {
    task_.progress(is_negated_ ? step + ", with the accelerometer negated" : step, 1 - left_);
    left_ *= 1 - 0.36 / static_cast<double>(1 + start_.cameras.size());
  }

  TrackedRecording Track(const TrackingRequest& request) {
    Announce("tracking");
    TrackedRecording recording{imu_, task_.track(request)};
    for (int camera = 0; camera < std::ssize(request.calibration.cameras); ++camera)
      recording.stamp_shifts_s.push_back(StampShiftS(request.calibration, camera));
    return recording;
  }

  // Only the lenses, the extrinsics and the offset carry over from pass to pass. The rest has to
  // contradict its first value each time, and so cannot creep away.
  CalibrationPass Refine(const TrackedRecording& recording, Calibration guess,
                         const std::string& step) {
    Announce(step);
    guess.imu_intrinsics = start_.imu_intrinsics;
    guess.time_offset_drift = start_.time_offset_drift;
    for (int camera = 0; camera < std::ssize(guess.cameras); ++camera) {
      const int in_start =
          CameraWithNumber(start_.cameras, NumberOf(guess.cameras, camera)).value_or(camera);
      guess.cameras[camera].readout_time_s = start_.cameras[in_start].readout_time_s;
      SetStampShiftS(guess, camera, recording.stamp_shifts_s[camera]);
    }
    return RefineCalibration(recording, guess);
  }

  CalibrationPass StartCamera(int index) {
    Calibration guess = WithCameras(start_, {index});
    const int number = NumberOf(start_.cameras, index);
    CameraCalibration& camera = guess.cameras.front();
    const int width = camera.model.width();
    const int height = camera.model.height();
    const TrackedRecording recording = Track({guess, false});

    Announce(fmt::format("aligning cam{} with the gyro", number));
    ImuBuffer imu;
    imu.set_intrinsics(guess.imu_intrinsics);
    for (const ImuSample& sample : imu_) imu.Add(sample);
    const GyroPath gyro(imu, task_.imu.front().t_ns);
    const std::optional<RoughCamera> aligned =
        AlignFlowWithGyro(recording.frames, gyro,
                          {.centre = Vec2(width - 1, height - 1) / 2,
                           .focal_px = width / 2.0,
                           .time_offset_s = guess.time_offset_s});
    if (!aligned)
      return {.failure = fmt::format(
                  "the images of cam{} do not move with the gyro, within 0.3 s of the time offset",
                  number)};
    const RoughCamera rough = AlignEpipolarLines(recording.frames, gyro, *aligned);
    const std::optional<CameraModel> model =
        FitLens(Lens::kEquidistant, width, height,
                [&](const Vec2& pixel) { return rough.Unproject(pixel); });
    if (!model) return {.failure = fmt::format("no lens fits the images of cam{}", number)};

    camera.T_imu_cam = {rough.R_imu_cam.normalized()};
    guess.time_offset_s = rough.time_offset_s;
    if (task_.lenses_are_given && !task_.start_is_given) {
      CalibrationPass pass = Refine(recording, guess, fmt::format("placing cam{}", number));
      if (pass.failure.empty()) return pass;
    }
    camera.model = *model;
    return Refine(recording, guess, fmt::format("refining cam{}", number));
  }

  CalibrationPass StartFromNothing() {
    CalibrationPass first = StartCamera(0);
    if (!first.failure.empty() || start_.cameras.size() == 1) return first;
    // Less is the error of a start, and the cameras are triggered together.
    constexpr double kLeastShiftS = 0.005;
    Calibration& rig = first.calibration;
    for (int camera = 1; camera < std::ssize(start_.cameras); ++camera) {
      CalibrationPass next = StartCamera(camera);
      if (!next.failure.empty()) return next;
      rig.cameras.push_back(next.calibration.cameras.front());
      rig.cameras.back().number = start_.cameras[camera].number;
      const double shift_s = next.calibration.time_offset_s - rig.time_offset_s;
      SetStampShiftS(
          rig, camera,
          StampShiftS(start_, camera) + (std::abs(shift_s) < kLeastShiftS ? 0 : shift_s));
    }
    return Refine(Track({rig}), rig, "refining the rig");
  }

  CalibrationPass ChooseLens(const TrackedRecording& recording, const Calibration& guess) {
    // More programs read the first kind, so the second must be better by more than chance.
    constexpr double kClearlyBetter = 0.98;
    std::vector<CalibrationPass> candidates;
    for (const Lens kind : task_.lens ? std::vector{*task_.lens}
                                      : std::vector{Lens::kRadialTangential, Lens::kEquidistant}) {
      Calibration converted = guess;
      const bool fits = std::ranges::all_of(converted.cameras, [&](CameraCalibration& camera) {
        const std::optional<CameraModel> model = ConvertLens(kind, camera.model);
        if (model) camera.model = *model;
        return model.has_value();
      });
      if (!fits) continue;
      candidates.push_back(Refine(recording, converted, "trying a lens model"));
    }
    if (candidates.empty()) return {.failure = "this kind of lens cannot cover the image"};
    if (candidates.size() == 1) return candidates.front();
    const double first_px = MisfitPx(recording, candidates.front());
    return MisfitPx(recording, candidates.back()) < kClearlyBetter * first_px ? candidates.back()
                                                                              : candidates.front();
  }

  // Each cell of the image counts alike, since lens models differ in the corners.
  double MisfitPx(const TrackedRecording& recording, const CalibrationPass& pass) {
    if (!pass.failure.empty()) return HUGE_VAL;
    Announce("comparing the lens models");
    const CalibrationPass trial = TryCalibration(recording, pass.calibration);
    const ResidualField field = MeasureImageResiduals(recording, trial, 0);
    double squares = 0;
    for (const ResidualField::Cell& cell : field.cells) squares += cell.rms_px * cell.rms_px;
    return field.cells.empty() ? HUGE_VAL
                               : std::sqrt(squares / static_cast<double>(field.cells.size()));
  }

  CalibrationOutcome Conclude(const TrackedRecording& recording, const CalibrationPass& last) {
    constexpr double kLeastCoveredShare = 0.7;
    CalibrationOutcome outcome{.values = last.values,
                               .pixel_sigma_px = last.pixel_sigma_px,
                               .shortcomings = JudgePass(last)};
    if (HasFatal(outcome.shortcomings)) return outcome;
    Announce("checking the result");
    const CalibrationPass trial = TryCalibration(recording, last.calibration);
    if (!trial.failure.empty()) return {.shortcomings = {FailureToFollow(trial.failure)}};
    for (int camera = 0; camera < std::ssize(start_.cameras); ++camera) {
      const double covered =
          outcome.residuals.emplace_back(MeasureImageResiduals(recording, trial, camera))
              .covered_share;
      if (covered >= kLeastCoveredShare) continue;
      outcome.shortcomings.push_back({fmt::format("features covered only {:.0f}% of cam{}'s image, "
                                                  "and its distortion is a guess elsewhere",
                                                  100 * covered, NumberOf(start_.cameras, camera)),
                                      "bring textured things into every corner"});
    }
    outcome.calibration = last.calibration;
    outcome.warnings = trial.warnings;
    return outcome;
  }

  const CalibrationTask& task_;
  std::vector<ImuSample> imu_;
  bool is_negated_ = false;
  Calibration start_;
  double left_ = 1;
};

}  // namespace

CalibrationOutcome Calibrate(const CalibrationTask& task) { return Calibrator(task).Run(); }

}  // namespace haltere
