#include "haltere/apps/calibrate/calibrate_sequence.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "haltere/apps/calibrate/calibration_folder.h"
#include "haltere/apps/ros_bags.h"
#include "haltere/apps/run/front_end.h"
#include "haltere/apps/run/request_files.h"
#include "haltere/apps/run/run_checks.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/sequences/image_levels.h"

namespace haltere {
namespace {

constexpr double kSomeBaselineM = 0.1;

struct Stopped : std::exception {};

Lens ParseLensName(const std::string& name) {
  const std::array<std::pair<const char*, Lens>, 6> kinds = {{{"radtan", Lens::kRadialTangential},
                                                              {"equidistant", Lens::kEquidistant},
                                                              {"fov", Lens::kFov},
                                                              {"omni", Lens::kUnified},
                                                              {"eucm", Lens::kExtendedUnified},
                                                              {"ds", Lens::kDoubleSphere}}};
  for (const auto& [known, lens] : kinds) {
    if (name == known) return lens;
  }
  throw InputError(
      fmt::format("--lens must be radtan, equidistant, fov, omni, eucm or ds, not '{}'", name));
}

// That of its first readable image. Tracks alone tell only how far they reach.
Vec2 ImageSizeOf(const Sequence& sequence, int camera) {
  Vec2 reach = Vec2::Zero();
  std::string first_error =
      sequence.CameraFolder(camera).string() + ": has neither images nor tracks";
  const std::unique_ptr<CameraStream> frames =
      sequence.HoldsTracks() ? OpenTracks(sequence.Tracks(camera))
                             : OpenImages(sequence.ImageList(camera), sequence.ImageFolder(camera));
  while (const std::optional<CameraRecord> frame = frames->Next()) {
    for (const Feature& feature : frame->features) reach = reach.cwiseMax(feature.pixel);
    if (frame->image.empty()) continue;
    try {
      const ImagePtr image = ImageReader().Read(frame->image);
      return {image->width, image->height};
    } catch (const InputError& error) {
      first_error = error.what();
    }
  }
  if (reach.minCoeff() <= 0) throw InputError(first_error);
  constexpr double kUsualMultiple = 16;
  constexpr double kLargestSide = 16384;
  return (((reach.array() + 1) / kUsualMultiple).ceil() * kUsualMultiple).min(kLargestSide);
}

// Wide enough for any lens's corners, so that the tracker takes the whole image.
CameraCalibration UnknownCamera(const Vec2& size, ImagePtr mask = nullptr) {
  const double focal_px = size.maxCoeff() / 2;
  return {.model = CameraModel(Lens::kEquidistant, static_cast<int>(size.x()),
                               static_cast<int>(size.y()),
                               {focal_px, focal_px, size.x() / 2, size.y() / 2}, {0, 0, 0, 0}),
          .mask = std::move(mask)};
}

Calibration UnknownRig(const Sequence& sequence, const std::vector<int>& numbers) {
  Calibration rig;
  for (const int number : numbers) {
    rig.cameras.push_back(UnknownCamera(ImageSizeOf(sequence, number)));
    if (number + 1 != std::ssize(rig.cameras)) rig.cameras.back().number = number;
  }
  return rig;
}

std::vector<TrackedFrame> TrackSubject(Subject subject, TrackerOptions options,
                                       const TrackingRequest& request,
                                       const RunObserver& observer) {
  Calibration calibration = request.calibration;
  subject.calibration.cameras = calibration.cameras;
  subject.calibration.cam1_stamp_shift_s = calibration.cam1_stamp_shift_s;
  if (!request.lens_is_known) {
    constexpr double kNoEpipolarTestPx = 1000;
    const CameraCalibration& camera = calibration.cameras.front();
    calibration.cameras = {
        UnknownCamera({camera.model.width(), camera.model.height()}, camera.mask)};
    options.gyro_prediction = false;
    options.max_epipolar_px = kNoEpipolarTestPx;
  }
  FrontEnd front_end(subject, options, calibration);
  SequenceReader reader = subject.Read();
  std::vector<TrackedFrame> frames;
  while (std::optional<SequenceStep> step = reader.Next()) {
    if (observer.should_stop()) throw Stopped();
    FrameWork work{.step = std::move(*step)};

    front_end.Decode(work);
    front_end.Track(work);
    if (!work.tracks) continue;
    work.tracks->images = {};
    frames.push_back(std::move(*work.tracks));
  }
  return frames;
}

std::vector<ImuSample> ReadAllImu(SequenceReader reader, const RunObserver& observer) {
  std::vector<ImuSample> imu;
  while (const std::optional<SequenceStep> step = reader.Next())
    imu.insert(imu.end(), step->imu.begin(), step->imu.end());
  for (const ImuSample& sample : reader.TakeLastImu()) imu.push_back(sample);
  for (const std::string& warning : reader.Warnings()) observer.warn(warning);
  return imu;
}

}  // namespace

std::optional<CalibrationOutcome> CalibrateSequence(const RunRequest& asked,
                                                    const std::optional<std::string>& lens,
                                                    const RunObserver& observer) {
  const RunRequest request = WithInputsSetAside(asked, observer.warn);
  const Settings& settings = request.settings;
  ValidateOptions(settings);
  CalibrationTask task{.lens = lens ? std::optional(ParseLensName(*lens)) : std::nullopt};
  RefuseRosBag(request.sequence);
  const Sequence sequence = Sequence::Open(request.sequence);
  const std::vector<int> cameras = sequence.ChooseCameras(settings.odometry.cameras);
  const std::optional<PartialCalibration> given =
      ReadPartialCalibration(sequence, cameras, request.calibration_files);
  task.start = given ? given->calibration : UnknownRig(sequence, cameras);
  task.start_is_given = given && given->has_poses;
  task.lenses_are_given = given.has_value();
  for (int camera = 0; camera < std::ssize(cameras); ++camera) {
    CameraCalibration& sensor = task.start.cameras[camera];
    if (camera > 0 && !task.start_is_given) sensor.T_imu_cam.position.x() = camera * kSomeBaselineM;
    if (!settings.odometry.depth) sensor.depth_sigma = 0;
  }
  if (settings.time_offset_s != 0) task.start.time_offset_s = settings.time_offset_s;

  const Subject subject{sequence,     task.start, {settings.start_s, settings.duration_s},
                        settings.imu, {},         ImageLevels(sequence, settings.image_bits)};
  SequenceReader reader = subject.Read();
  CheckBeforeRun(subject, Survey(subject, reader));
  task.imu = ReadAllImu(std::move(reader), observer);
  CalibrationFolder results(request, sequence, observer.warn);
  task.track = [&](const TrackingRequest& tracking) {
    return TrackSubject(subject, settings.odometry.tracker, tracking, observer);
  };
  task.progress = [&](const std::string& step, double fraction) {
    if (observer.should_stop()) throw Stopped();
    observer.progress({.phase = Phase::kCalibrating, .fraction = fraction, .waiting_reason = step});
  };
  try {
    CalibrationOutcome outcome = Calibrate(task);
    results.Write(outcome);
    observer.finished();
    return outcome;
  } catch (const Stopped&) {
    return std::nullopt;
  }
}

}  // namespace haltere
