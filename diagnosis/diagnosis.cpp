#include "haltere/diagnosis/diagnosis.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/datasets/sequences/frame_decoder.h"
#include "haltere/diagnosis/checks.h"

namespace haltere {

Findings QuickFindings(const Subject& subject, const Survey& survey) {
  // Throws if the images are not of the calibration's size.
  std::vector<std::string> unreadable;
  FrameDecoder(subject.calibration, subject.image_bits).Decode(survey.first_frame, unreadable);

  Findings findings;
  findings.reserve(subject.calibration_warnings.size());
  for (const std::string& warning : subject.calibration_warnings)
    findings.push_back({Severity::kWarning, warning});
  CheckCalibrationValues(subject.calibration, findings);
  CheckImuUnits(survey.imu, subject.imu_format, findings);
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
  for (int camera = 0; camera < std::ssize(stretch.cameras); ++camera) {
    if (!CheckImages(stretch.cameras[camera], camera, findings)) continue;
    CheckDistortion(stretch.cameras[camera], subject.calibration.cameras[camera], camera, findings);
    const CameraPath path =
        ReconstructPath(stretch.cameras[camera].frames, subject.calibration.cameras[camera]);
    const std::optional<GyroAgreement> agreement =
        CheckRotation(path, stretch, subject.calibration, camera, findings);
    if (camera == 0 && agreement) CheckAccelerometer(path, stretch, *agreement, findings);
  }
  if (stretch.cameras.size() == 2) CheckStereo(stretch, subject.calibration, findings);
  // Both cameras find a fault of the IMU or of the clocks.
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
