#include <numeric>

#include <gmock/gmock.h>

#include "haltere/rig/dispersion_meter.h"
#include "haltere/simulator/random.h"

#include "estimator/simulated_run.h"

namespace haltere {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

class OnlineCalibration : public testing::TestWithParam<BackendKind> {
 protected:
  static SimulatedRun Run(const Simulator& simulator,
                          const OnlineCalibrationOptions& calibrate = {}) {
    return RunOnTracks(simulator, {.backend = GetParam(), .calibrate = calibrate});
  }

  static SimulatorOptions Flight(SimulatorOptions options) {
    options.duration_s = 12;
    options.tracks.count = 80;
    return options;
  }
};

TEST_P(OnlineCalibration, LeavesAGoodCalibrationAlone) {
  const Simulator simulator(Flight({}));
  const SimulatedRun run = Run(simulator);
  const CameraCalibration& given = simulator.calibration().cameras[0];
  const CameraCalibration& found = run.calibration.cameras[0];
  EXPECT_THAT(run.warnings, IsEmpty());
  EXPECT_EQ(found.model.intrinsics(), given.model.intrinsics());
  EXPECT_EQ(found.model.coefficients(), given.model.coefficients());
  EXPECT_EQ(found.T_imu_cam.position, given.T_imu_cam.position);
  EXPECT_EQ(found.readout_time_s, 0);
  EXPECT_EQ(run.calibration.time_offset_s, 0);
  EXPECT_EQ(run.calibration.imu_intrinsics.gyro, Mat3::Identity());
  EXPECT_LT(run.AteM(), Run(simulator, {.gating = false}).AteM());
}

TEST_P(OnlineCalibration, CorrectsTheFocalLength) {
  const Simulator simulator(Flight({.calibration_error = {.focal_share = 0.03}}));
  const SimulatedRun run = Run(simulator);
  EXPECT_NEAR(run.calibration.cameras[0].model.intrinsics()[0],
              simulator.true_calibration().cameras[0].model.intrinsics()[0], 1);
  EXPECT_THAT(run.warnings, Contains(HasSubstr("cam0.focal_length from 472.4 to 45")));
  EXPECT_LT(run.AteM(), Run(simulator, {.lens = false}).AteM() / 2);
}

TEST_P(OnlineCalibration, FindsTheReadoutTime) {
  const Simulator simulator(
      Flight({.readout_time_s = 0.03, .calibration_error = {.without_readout = true}}));
  const SimulatedRun run = Run(simulator);
  EXPECT_NEAR(run.calibration.cameras[0].readout_time_s, 0.03, 1e-3);
  EXPECT_THAT(run.warnings, Contains(HasSubstr("rolling shutter")));
  EXPECT_LT(run.AteM(), Run(simulator, {.readout = false}).AteM() / 2);
}

TEST_P(OnlineCalibration, FollowsAClockThatDrifts) {
  const Simulator simulator(Flight({.clock_drift = 2e-3}));
  const SimulatedRun run = Run(simulator);
  EXPECT_NEAR(run.calibration.time_offset_drift, 2e-3, 1e-4);
  EXPECT_NEAR(run.calibration.time_offset_s, 0, 1e-3);
  EXPECT_THAT(run.warnings, Contains(HasSubstr("drift")));
  EXPECT_LT(run.AteM(), Run(simulator, {.clock_drift = false}).AteM() / 2);
}

TEST_P(OnlineCalibration, FindsTheGyrosScaleAndAlignment) {
  const Simulator simulator(Flight({.imu = {.gain_error = 0.02}}));
  const SimulatedRun run = Run(simulator);
  const Vec3 error =
      (run.calibration.imu_intrinsics.gyro - simulator.true_calibration().imu_intrinsics.gyro)
          .diagonal();
  EXPECT_LT(error.cwiseAbs().maxCoeff(), 0.003);
  EXPECT_THAT(run.warnings, Contains(HasSubstr("gyro's scale")));
  EXPECT_LT(run.AteM(), Run(simulator, {.imu = false}).AteM());
}

TEST_P(OnlineCalibration, AppliesWhatItIsGiven) {
  const Simulator simulator(Flight({.clock_drift = 2e-3, .imu = {.gain_error = 0.02}}));
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  Odometry odometry(OdometryOptions{.backend = GetParam()}, simulator.true_calibration());
  const SimulatedRun run =
      Feed(simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); });
  EXPECT_LT(run.AteM(), 0.015);
  for (const CalibratedValue& value : odometry.CalibratedValues())
    EXPECT_FALSE(value.is_free) << value.name;
}

// Noise alone must not pass for evidence, however long it goes on.
TEST_P(OnlineCalibration, FreesNothingThatTheMotionDoesNotShow) {
  const Simulator simulator({.duration_s = 60,
                             .motion = SimulatedMotion::kConstantVelocity,
                             .stereo = true,
                             .tracks = {.count = 40}});
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  Odometry odometry(OdometryOptions{.backend = GetParam()}, simulator.calibration());
  ASSERT_TRUE(Feed(simulator, odometry, [&](std::size_t i) {
                return odometry.AddTracks(frames[i]);
              }).status.tracking);
  for (const CalibratedValue& value : odometry.CalibratedValues()) {
    EXPECT_FALSE(value.is_free) << value.name;
    if (value.name == "gyro.gain_xx") {
      EXPECT_GT(value.sigma, 0.014);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(BackEnds, OnlineCalibration,
                         testing::Values(BackendKind::kWindow, BackendKind::kFilter));

TEST(OnlineCalibrationInWindow, CorrectsTheLensAlsoWithPinnedBearings) {
  const Simulator simulator(
      {.duration_s = 12, .calibration_error = {.focal_share = 0.03}, .tracks = {.count = 80}});
  const SimulatedRun run = RunOnTracks(simulator, {.window = {.refine_bearings = false}});
  EXPECT_NEAR(run.calibration.cameras[0].model.intrinsics()[0],
              simulator.true_calibration().cameras[0].model.intrinsics()[0], 2);
}

TEST(DispersionMeter, FindsByHowMuchTheNoiseIsUnderstated) {
  for (const double ratio : {1.0, 10.0}) {
    Random random(1, RandomStream::kImu);
    constexpr int kSize = 49;
    CorrectionIndices all(kSize);
    std::iota(all.begin(), all.end(), 0);
    CorrectionEvidence evidence(kSize);
    DispersionMeter meter;
    for (int i = 0; i < 20; ++i) {
      evidence.information.diagonal().array() += 100;
      evidence.gradient += std::sqrt(100 * ratio) * random.NormalVector<kSize>();
      meter.Add(evidence.Fit(all, Correction::Ones(kSize)).value(), ToNanoseconds(2.0 * i));
    }
    EXPECT_NEAR(meter.inflation() / ratio, 1, 0.25);
  }
}

}  // namespace
}  // namespace haltere
