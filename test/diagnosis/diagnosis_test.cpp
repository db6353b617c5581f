#include "haltere/diagnosis/diagnosis.h"

#include <gmock/gmock.h>

#include "haltere/simulator/simulated_rig.h"
#include "haltere/simulator/simulation_writer.h"

#include "support/editable_sequence.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class DiagnosisTest : public testing::Test {
 protected:
  void Simulate(SimulatorOptions options = {},
                SimulatedCameraData output = SimulatedCameraData::kTracks) {
    options.duration_s = output == SimulatedCameraData::kTracks ? 8 : 1;
    options.tracks.count = 60;
    WriteSimulation(Simulator(options), {.output = output}, folder.path());
  }

  /// As `haltere check`: a fault among the quick findings ends it.
  std::string Problems(const ImuFormat& format = {}) const {
    const Subject subject{
        sequence, ReadCalibration(sequence, sequence.CameraNumbers()), {}, format};
    std::string text;
    const Survey survey(subject, subject.Read());
    const auto of_files = [](const Subject& it, const Survey&) { return FileFindings(it.Read()); };
    const auto of_imu = [](const Subject&, const Survey& it) { return ImuFaultFindings(it); };
    for (const auto check : {+of_files, +of_imu, QuickFindings, ThoroughFindings}) {
      bool has_fault = false;
      for (const Finding& finding : check(subject, survey)) {
        if (finding.IsProblem()) text += finding.InOneLine() + '\n';
        has_fault = has_fault || finding.severity == Severity::kFault;
      }
      if (has_fault) break;
    }
    return text;
  }

  std::string ProblemsAfter(const std::function<void(ImuSample&)>& edit) {
    Simulate();
    EditImu(sequence, edit);
    return Problems();
  }

  std::string ProblemsWithRig(const std::function<void(Calibration&)>& edit) {
    Simulate();
    EditCalibration(sequence, edit);
    return Problems();
  }

  static double SecondsOf(const ImuSample& sample) {
    return ToSeconds(sample.t_ns - kSimulationStartNs);
  }

  TemporaryFolder folder;
  Sequence sequence = Sequence::Under(folder.path());
};

TEST_F(DiagnosisTest, SoundRecordingsRaiseNoAlarm) {
  SimulatorOptions still = SimulatorOptions::Noiseless();
  still.motion = SimulatedMotion::kRest;
  for (const SimulatorOptions& options :
       std::vector<SimulatorOptions>{{.stereo = true},
                                     still,
                                     {.motion = SimulatedMotion::kRest},
                                     {.motion = SimulatedMotion::kRotation},
                                     {.motion = SimulatedMotion::kConstantVelocity},
                                     {.seed = 2, .scene = SimulatedScene::kPlane},
                                     {.vibration_mps2 = 3},
                                     {.readout_time_s = 0.03},
                                     {.tracks = {.outlier_ratio = 0.2}}}) {
    Simulate(options);
    EXPECT_EQ(Problems(), "");
  }
}

TEST_F(DiagnosisTest, NamesUnitsAndOrderAndTheirCuresWork) {
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.accel /= 9.81; }),
              HasSubstr("imu.accel_unit=g"));
  EXPECT_EQ(Problems({.accel_unit = AccelUnit::kG}), "");
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.accel *= 102; }),
              HasSubstr("imu.accel_unit=mg"));
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.accel /= 40; }),
              HasSubstr("does not show gravity"));
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.gyro *= 57.3; }),
              HasSubstr("imu.gyro_unit=deg/s"));
  EXPECT_EQ(Problems({.gyro_unit = GyroUnit::kDegrees}), "");
  EXPECT_THAT(Problems({.gyro_unit = GyroUnit::kRadians}),
              HasSubstr("when cured; set imu.gyro_unit=deg/s"));
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.gyro /= 2; }), HasSubstr("the gyro turns 0.5"));
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { std::swap(it.gyro, it.accel); }),
              HasSubstr("imu.order=accel_first"));
  EXPECT_EQ(Problems({.order = ImuOrder::kAccelFirst}), "");
}

TEST_F(DiagnosisTest, NamesImagesThatLackTheGyrosQuickTurns) {
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) {
                const double t_s = SecondsOf(it);
                it.gyro += 0.25 * Vec3(std::sin(11 * t_s), std::sin(13 * t_s), std::sin(9 * t_s));
              }),
              HasSubstr("images are stabilized"));
}

TEST_F(DiagnosisTest, ATurnedPairIsNotCalledSwapped) {
  Simulate({.stereo = true, .calibration_error = {.rotation_deg = 3}});
  EXPECT_THAT(Problems(), testing::Not(HasSubstr("are swapped")));
}

TEST_F(DiagnosisTest, FindsTheAxesThatCureEitherSensor) {
  for (const std::string axes : {"-x,y,z", "x,y,-z", "y,x,z", "z,-x,-y"}) {
    const Mat3 wrong = ParseAxes(axes)->transpose();
    EXPECT_THAT(ProblemsAfter([&](ImuSample& it) { it.gyro = wrong * it.gyro; }),
                HasSubstr("imu.gyro_axes=" + axes));
    EXPECT_EQ(Problems({.gyro_axes = axes}), "");
    EXPECT_THAT(ProblemsAfter([&](ImuSample& it) { it.accel = wrong * it.accel; }),
                HasSubstr("imu.accel_axes=" + axes));
  }
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.gyro.setZero(); }), HasSubstr("the gyro"));
}

TEST_F(DiagnosisTest, NamesWrongExtrinsicsAndImplausibleValues) {
  EXPECT_THAT(ProblemsWithRig([](Calibration& it) {
                it.cameras[0].T_imu_cam = it.cameras[0].T_imu_cam.Inverse();
              }),
              HasSubstr("the inverse fits the motion"));
  EXPECT_THAT(ProblemsWithRig([](Calibration& it) {
                it.cameras[0].T_imu_cam.rotation *= Exp({20 * kRadiansPerDegree, 0, 0});
              }),
              HasSubstr("wrong by 20 degrees"));
  EXPECT_THAT(ProblemsWithRig([](Calibration& it) {
                it.cameras[0].T_imu_cam.position *= 1000;
                it.imu_noise.gyro_density *= it.imu_noise.gyro_density;
              }),
              AllOf(HasSubstr("in metres"), HasSubstr("gyroscope_noise_density is implausible")));
  EXPECT_THAT(ProblemsWithRig([](Calibration& it) {
                it.cameras[0].model.set_intrinsics(2 * it.cameras[0].model.intrinsics());
              }),
              HasSubstr("principal point"));
}

TEST_F(DiagnosisTest, GivesTheTimeOffsetWithItsSign) {
  Simulate({.time_offset_s = -0.08});
  EXPECT_THAT(Problems(), AllOf(HasSubstr("ms later than"),
                                testing::ContainsRegex("time_offset_s=-0.0(79|80|81)")));
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) { it.t_ns += 900'000'000; }),
              testing::ContainsRegex("time_offset_s=0.(899|900|901)"));
}

TEST_F(DiagnosisTest, NamesGapsAndFrozenAndClippedReadings) {
  Simulate({.imu = {.gap = {3, 0.5}}});
  EXPECT_THAT(Problems(), HasSubstr("has gaps: for 0.5"));
  Simulate({.imu = {.rate_hz = 20}});
  EXPECT_THAT(Problems(), HasSubstr("rate is low: 20 Hz"));
  EXPECT_THAT(ProblemsAfter([](ImuSample& it) {
                if (SecondsOf(it) > 7) it = {it.t_ns, {0, 0, 0}, {0, 0, 9.8}};
                if (SecondsOf(it) > 2 && SecondsOf(it) < 2.1) it.accel.x() = 19.6;
              }),
              AllOf(HasSubstr("frozen readings"), HasSubstr("clipped readings")));
}

TEST_F(DiagnosisTest, NamesImagesThatAreUndistortedAlready) {
  Simulate({.lens = Lens::kPinhole});
  EditCalibration(sequence, [](Calibration& it) {
    it.cameras[0].model = TrueCalibration({}).cameras[0].model;
  });
  EXPECT_THAT(Problems(), HasSubstr("undistorted (rectified) already"));
}

TEST_F(DiagnosisTest, NamesSwappedCamerasFromTracksAndFromImages) {
  for (const auto output : {SimulatedCameraData::kTracks, SimulatedCameraData::kImages}) {
    Simulate({.stereo = true, .frame_rate_hz = 10}, output);
    EditCalibration(sequence, [](Calibration& it) { std::swap(it.cameras[0], it.cameras[1]); });
    EXPECT_THAT(Problems(), HasSubstr("cam0 and cam1 are swapped"));
  }
}

TEST_F(DiagnosisTest, NamesBlackRepeatedAndMissingImages) {
  Simulate({.frame_rate_hz = 10, .faulty_frames = {0, 9}}, SimulatedCameraData::kImages);
  EXPECT_THAT(Problems(), AllOf(HasSubstr("no features"), HasSubstr("nearly black")));
  Simulate({.frame_rate_hz = 10}, SimulatedCameraData::kImages);
  EditLines(sequence.ImageList(0), [](std::vector<std::string>& lines) {
    for (std::size_t i = 2; i < 6; ++i) lines[i] = lines[i].substr(0, 19) + lines[1].substr(19);
    lines.back().insert(20, "absent");
  });
  EXPECT_THAT(Problems(),
              AllOf(HasSubstr("repeats images: 4 of 9"), HasSubstr("images were skipped: 1")));
}

}  // namespace
}  // namespace haltere
