#include "haltere/diagnosis/diagnosis.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"
#include "haltere/datasets/sequences/frame_decoder.h"
#include "haltere/diagnosis/checks.h"

namespace haltere {

Findings QuickFindings(const Subject& subject, const Survey& survey) {
  // Throws if the images are not of the calibration's size.
  std::vector<std::string> unreadable;
  FrameDecoder(subject.calibration, subject.image_levels).Decode(survey.first_frame, unreadable);

  Findings findings;
  findings.reserve(subject.calibration_warnings.size());
  for (const std::string& warning : subject.calibration_warnings)
    findings.push_back({Severity::kWarning, warning});
  CheckCalibrationValues(subject.calibration, findings);
  CheckImuUnits(survey.imu, subject.imu_format, subject.calibration.imu_intrinsics, findings);
  CheckImuRate(survey.imu, findings);
  return findings;
}

Findings ImuFaultFindings(const Survey& survey) {
  Findings findings;
  findings.reserve(survey.imu.faults.size());
  for (const FaultReport& report : survey.imu.faults)
    findings.push_back({Severity::kWarning, report.what, report.evidence, report.cure});
  return findings;
}

Findings ThoroughFindings(const Subject& subject, const Survey& survey) {
  const Stretch stretch = TrackStretch(subject, survey.imu);
  Findings findings;
  Findings pairs;
  const std::vector<CameraCalibration>& cameras = subject.calibration.cameras;
  bool has_features = false;
  bool has_checked_accelerometer = false;
  for (int camera = 0; camera < std::ssize(stretch.cameras); ++camera) {
    const CameraStretch& seen = stretch.cameras[camera];
    for (int earlier = 0; earlier < camera; ++earlier) {
      if (ViewsOverlap(cameras[earlier], cameras[camera]))
        CheckStereo(stretch, subject.calibration, earlier, camera, pairs);
    }
    if (!CheckImages(seen, NumberOf(cameras, camera), findings)) continue;
    has_features = true;
    if (cameras[camera].depth_sigma > 0) CheckDepth(seen, NumberOf(cameras, camera), findings);
    CheckDistortion(seen, cameras[camera], NumberOf(cameras, camera), findings);
    const CameraPath path = ReconstructPath(seen.frames, cameras[camera]);
    const std::optional<GyroAgreement> agreement =
        CheckRotation(path, stretch, subject.calibration, camera, findings);
    if (agreement && !std::exchange(has_checked_accelerometer, true))
      CheckAccelerometer(path, stretch, *agreement, findings);
  }
  findings.insert(findings.end(), pairs.begin(), pairs.end());
  // A run copes with a blind camera beside one that sees.
  for (Finding& finding : findings) {
    if (has_features && finding.severity == Severity::kBlind) finding.severity = Severity::kWarning;
  }
  // Every camera finds a fault of the IMU or of the clocks.
  Findings distinct;
  for (const Finding& finding : findings) {
    if (std::ranges::count(distinct, finding.what, &Finding::what) == 0)
      distinct.push_back(finding);
  }
  return distinct;
}

Findings FileFindings(SequenceReader reader) {
  const ImageReader images;
  int frames = 0;
  UnreadableImages unreadable;
  for (; const std::optional<SequenceStep> step = reader.Next(); ++frames) {
    for (const std::filesystem::path& path : step->frame.image_paths) {
      if (path.empty() || EndsLikeAnImage(path)) continue;
      try {
        images.Read(path);
      } catch (const InputError& error) {
        unreadable.Add({error.what()});
      }
    }
  }
  reader.TakeLastImu();
  Findings findings;
  for (const std::string& warning : reader.Warnings()) {
    findings.push_back({Severity::kWarning, warning});
  }
  if (const auto warning = unreadable.Warning()) findings.push_back({Severity::kWarning, *warning});
  if (findings.empty()) {
    findings.push_back(
        {Severity::kPassed, "the files are whole", fmt::format("{} frames", frames)});
  }
  return findings;
}

}  // namespace haltere
