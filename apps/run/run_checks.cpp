#include "haltere/apps/run/run_checks.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/apps/run/front_end.h"
#include "haltere/core/errors.h"
#include "haltere/diagnosis/aid_checks.h"
#include "haltere/estimator/odometry.h"

namespace haltere {
namespace {

bool ShowsTrouble(const RunSummary& summary, const Calibration& given,
                  const Calibration& estimated) {
  constexpr double kLateStartS = 4;
  constexpr double kLargeRotationRad = 3 * kRadiansPerDegree;
  if (summary.status == RunStatus::kInterrupted) return false;
  if (summary.status != RunStatus::kOk || !summary.resets.empty() || !summary.bad_stretches.empty())
    return true;
  constexpr double kLargeNoiseRatio = 10;
  if (estimated.imu_noise.gyro_density > kLargeNoiseRatio * given.imu_noise.gyro_density)
    return true;
  for (std::size_t i = 0; i < given.cameras.size(); ++i) {
    const Quat& rotation = estimated.cameras[i].T_imu_cam.rotation;
    if (rotation.angularDistance(given.cameras[i].T_imu_cam.rotation) > kLargeRotationRad)
      return true;
  }
  return summary.first_pose_s > kLateStartS;
}

// Of a run that writes nothing.
Findings FindingsOfTrialRun(const Subject& subject, OdometryOptions options) {
  options.smooth = false;
  FrontEnd front_end(subject, options.tracker, subject.calibration);
  Odometry odometry(options, subject.calibration);
  std::optional<TimeNs> first_ns;
  SequenceReader reader = subject.Read();
  while (std::optional<SequenceStep> step = reader.Next()) {
    if (!first_ns) first_ns = step->frame.t_ns;
    FrameWork work;
    work.step = std::move(*step);
    front_end.Decode(work);
    front_end.Track(work);
    for (const ImuSample& sample : work.step.imu) odometry.AddImu(sample);
    if (work.tracks) odometry.AddTracks(std::move(*work.tracks));
    odometry.TakeMapPoints();
  }
  Findings findings;
  const OdometryStatus status = odometry.status();
  if (!status.resets.empty()) {
    const Reset& first = status.resets.front();
    findings.push_back({Severity::kWarning, "a trial run lost track",
                        fmt::format("{} in all, the first at {:.1f} s: {}", status.resets.size(),
                                    ToSeconds(first.t_ns - first_ns.value_or(0)), first.reason)});
  } else if (!status.tracking) {
    findings.push_back({Severity::kBlind, "a trial run never started", status.waiting_reason,
                        "if the rig does move and the scene has texture, try 'haltere calibrate'"});
  }
  for (const std::string& warning : odometry.Warnings())
    findings.push_back({Severity::kWarning, warning});
  return findings;
}

bool HasFault(const Findings& findings) {
  return std::ranges::count(findings, Severity::kFault, &Finding::severity) > 0;
}

}  // namespace

Findings CheckSequence(const RunRequest& request) {
  const Subject subject = SubjectOf(request);
  SequenceReader reader = subject.Read();
  const Survey survey(subject, reader);
  Findings findings = FileFindings(std::move(reader));
  std::ranges::copy(QuickFindings(subject, survey), std::back_inserter(findings));
  if (!HasFault(findings))
    std::ranges::copy(ThoroughFindings(subject, survey), std::back_inserter(findings));
  if (!HasFault(findings)) std::ranges::copy(AidFindings(subject), std::back_inserter(findings));
  if (HasFault(findings)) {
    std::ranges::copy(ImuFaultFindings(survey), std::back_inserter(findings));
    return findings;
  }
  std::ranges::copy(FindingsOfTrialRun(subject, request.settings.odometry),
                    std::back_inserter(findings));
  return findings;
}

std::vector<std::string> CheckBeforeRun(const Subject& subject, const Survey& survey) {
  std::vector<std::string> faults;
  std::vector<std::string> warnings;
  for (const Finding& finding : QuickFindings(subject, survey)) {
    if (!finding.IsProblem()) continue;
    (finding.severity == Severity::kFault ? faults : warnings).push_back(finding.InOneLine());
  }
  if (!faults.empty()) throw InputError(fmt::format("{}", fmt::join(faults, "\n")));
  return warnings;
}

Findings CheckAfterRun(const Subject& subject, const Survey& survey, const OdometryOptions& options,
                       const RunSummary& summary, const Calibration& estimated) {
  constexpr double kLargeOffsetS = 0.01;
  Subject expected = subject;
  if (!options.initializer.extrinsic_rotation_known && summary.poses > 0) {
    expected.calibration.cameras = estimated.cameras;
  }
  if (ShowsTrouble(summary, expected.calibration, estimated)) {
    Findings findings = ThoroughFindings(expected, survey);
    std::erase_if(findings, [](const Finding& finding) { return !finding.IsProblem(); });
    return findings;
  }
  const double change_s = estimated.time_offset_s - subject.calibration.time_offset_s;
  if (std::abs(change_s) < kLargeOffsetS) return {};
  return {
      {Severity::kWarning, DescribeOffsetChange(change_s),
       fmt::format(
           "the run found a time offset of {:+.0f} ms (t_imu = t_cam + offset), and allowed for it",
           1e3 * estimated.time_offset_s),
       fmt::format("to start from it, set time_offset_s={:.3f}", estimated.time_offset_s)}};
}

}  // namespace haltere
