#include "haltere/initialization/initializer.h"

#include <functional>
#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

using testing::HasSubstr;

// As Odometry hands it on by default.
Calibration WithVibrationNoise(Calibration calibration) {
  calibration.imu_noise.vibration_share = 0.2;
  return calibration;
}

// Feeds an initializer until it starts, with no IMU sample earlier than it has to.
struct StartAttempt {
  explicit StartAttempt(const SimulatorOptions& simulated, const InitializerOptions& options = {})
      : simulator(simulated) {
    Initializer initializer(options, WithVibrationNoise(simulator.calibration()));
    ImuBuffer imu;
    auto sample = simulator.imu().begin();
    for (const TrackedFrame& frame : simulator.Tracks().frames) {
      const TimeNs t_ns = frame.t_ns + ToNanoseconds(initializer.calibration().time_offset_s);
      while (sample != simulator.imu().end() && !imu.Reaches(t_ns)) imu.Add(*sample++);
      if (auto result = initializer.AddFrame(frame, imu)) {
        start = std::move(*result);
        waited_s = ToSeconds(frame.t_ns - simulator.frame_times_ns().front());
        EXPECT_EQ(start.frames.back().tracks.t_ns, frame.t_ns);
        return;
      }
    }
    reason = initializer.waiting_reason();
  }

  // Compares what does not depend on the world's origin and yaw.
  void ExpectAccurate(double by_s, double speed_error_mps = 0.06) const {
    ASSERT_FALSE(start.frames.empty()) << reason;
    EXPECT_LE(waited_s, by_s);
    const NavState& first = start.frames.front().state;
    const NavState& last = start.frames.back().state;
    const NavState true_first = simulator.TrueStateOfFrame(start.frames.front().tracks.t_ns);
    const NavState true_last = simulator.TrueStateOfFrame(start.frames.back().tracks.t_ns);
    const Quat R_true_found = true_last.T_world_imu.rotation * last.T_world_imu.rotation.inverse();
    EXPECT_LT((R_true_found * Vec3::UnitZ() - Vec3::UnitZ()).norm(), 1.5 * kRadiansPerDegree);
    EXPECT_LT((R_true_found * last.v_world - true_last.v_world).norm(), speed_error_mps);
    const double distance_m =
        (true_last.T_world_imu.position - true_first.T_world_imu.position).norm();
    EXPECT_NEAR((last.T_world_imu.position - first.T_world_imu.position).norm(), distance_m,
                0.05 * distance_m + 0.005);
    EXPECT_LT((last.bias.gyro - true_last.bias.gyro).norm(), 0.01);
  }

  void ExpectRefused(const std::string& because) const {
    EXPECT_TRUE(start.frames.empty()) << "started after " << waited_s << " s";
    EXPECT_THAT(reason, HasSubstr(because));
  }

  Simulator simulator;
  Initialization start;
  double waited_s = 0;
  std::string reason;
};

TEST(MovingStart, RecoversAFlight) {
  for (const int seed : {1, 2, 3, 4}) {
    SCOPED_TRACE(seed);
    const StartAttempt attempt({.seed = seed, .duration_s = 3});
    attempt.ExpectAccurate(2);
    EXPECT_FALSE(attempt.start.at_rest);
    EXPECT_GT(attempt.start.points_world.size(), 80);
    EXPECT_EQ(attempt.start.calibration.time_offset_s, 0);
  }
}

TEST(MovingStart, CopesWithAPlaneAFisheyeOutliersAndARollingShutter) {
  StartAttempt({.duration_s = 3, .scene = SimulatedScene::kPlane}).ExpectAccurate(2.1);
  StartAttempt({.duration_s = 3, .lens = Lens::kDoubleSphere}).ExpectAccurate(2.1);
  StartAttempt({.duration_s = 3, .tracks = {.outlier_ratio = 0.1}}).ExpectAccurate(2.1);
  StartAttempt({.duration_s = 3, .readout_time_s = 0.02}).ExpectAccurate(2.1);
}

TEST(MovingStart, CopesWithAPoorCalibration) {
  const StartAttempt attempt({.duration_s = 3, .time_offset_s = 0.03, .calibration_error = {3}});
  attempt.ExpectAccurate(2.1, 0.1);
}

TEST(MovingStart, UsesOnlyTheFramesAfterABlackout) {
  const StartAttempt attempt({.duration_s = 4, .faulty_frames = {0.5, 0.5}});
  ASSERT_NO_FATAL_FAILURE(attempt.ExpectAccurate(3));
  EXPECT_GE(attempt.simulator.SecondsOfFrame(attempt.start.frames.front().tracks.t_ns), 1);
}

TEST(MovingStart, IsRepeatable) {
  const StartAttempt first({.duration_s = 3});
  const StartAttempt second({.duration_s = 3});
  ASSERT_FALSE(first.start.points_world.empty());
  EXPECT_EQ(first.start.points_world, second.start.points_world);
}

TEST(MovingStart, StereoStartsWithinHalfASecondEvenAtConstantVelocity) {
  for (const auto motion : {SimulatedMotion::kFlight, SimulatedMotion::kConstantVelocity}) {
    StartAttempt({.duration_s = 2, .motion = motion, .stereo = true}).ExpectAccurate(0.5);
  }
}

TEST(MovingStart, StereoFallsBackOnOneCamera) {
  StartAttempt({.duration_s = 3,
                .stereo = true,
                .frame_fault = FrameFault::kMissingCam1,
                .faulty_frames = {0, 3}})
      .ExpectAccurate(2.1);
}

TEST(MovingStart, RefusesMotionThatCannotGiveScale) {
  for (const int seed : {1, 2}) {
    StartAttempt({.seed = seed, .duration_s = 5, .motion = SimulatedMotion::kConstantVelocity})
        .ExpectRefused("scale");
  }
}

TEST(MovingStart, RefusesAScaleLessCertainThanAskedFor) {
  StartAttempt({.duration_s = 2.5}, {.max_scale_sigma = 0.001}).ExpectRefused("uncertain by");
}

TEST(MovingStart, SaysWhenFeaturesAreMissing) {
  StartAttempt({.duration_s = 2, .faulty_frames = {0, 2}}).ExpectRefused("too few features");
}

TEST(MovingStart, FindsAnExtrinsicRotationOnlyIfDeclaredUnknown) {
  const SimulatorOptions simulated{.duration_s = 3, .calibration_error = {90}};
  StartAttempt(simulated).ExpectRefused("");
  const StartAttempt attempt(simulated, {.extrinsic_rotation_known = false});
  ASSERT_NO_FATAL_FAILURE(attempt.ExpectAccurate(2.5));
  EXPECT_LT(attempt.start.calibration.cameras[0].T_imu_cam.rotation.angularDistance(
                attempt.simulator.true_calibration().cameras[0].T_imu_cam.rotation),
            0.5 * kRadiansPerDegree);
}

TEST(MovingStart, WaitsForAnUnknownExtrinsicRotationToShow) {
  StartAttempt({.duration_s = 3, .motion = SimulatedMotion::kConstantVelocity},
               {.extrinsic_rotation_known = false})
      .ExpectRefused("two axes");
}

TEST(MovingStart, FindsLargeTimeOffsets) {
  for (const bool stereo : {false, true}) {
    for (const double offset_s : {-0.2, -0.04, 0.07, 0.2}) {
      SCOPED_TRACE(testing::Message() << offset_s << " s, stereo " << stereo);
      const StartAttempt attempt({.duration_s = 3, .stereo = stereo, .time_offset_s = offset_s});
      ASSERT_NO_FATAL_FAILURE(attempt.ExpectAccurate(2.5));
      EXPECT_NEAR(attempt.start.calibration.time_offset_s, offset_s, 0.005);
    }
  }
}

TEST(MovingStart, WithoutTheSearchALargeTimeOffsetIsRefused) {
  StartAttempt({.duration_s = 3, .time_offset_s = 0.2}, {.time_offset_search_s = 0})
      .ExpectRefused("");
}

TEST(MovingStart, RefusesTracksThatShowNoScene) {
  const Simulator simulator({.duration_s = 2});
  ImuBuffer imu;
  for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
  std::minstd_rand random(1);
  const auto anywhere = [&random] { return static_cast<double>(random() % 400); };
  const std::vector<std::function<Vec2(double, double)>> pixel_makers = {
      [](double, double) { return Vec2(300, 200); },
      [](double, double t_s) { return Vec2(300 + 20 * t_s, 200); },
      [](double id, double t_s) { return Vec2(10 * id + id * t_s, 248); },
      [&](double, double) {
        return Vec2{anywhere(), anywhere()};
      }};
  for (const auto& pixel_of : pixel_makers) {
    Initializer initializer({}, simulator.calibration());
    for (const TimeNs t_ns : simulator.frame_times_ns()) {
      TrackedFrame frame{t_ns};
      for (int id = 0; id < 40; ++id) {
        frame.features[0].push_back({id, pixel_of(id, simulator.SecondsOfFrame(t_ns))});
      }
      ASSERT_FALSE(initializer.AddFrame(frame, imu));
    }
  }
}

TEST(StaticStart, WorksAtAnyAttitudeWithMotorsRunning) {
  for (const double angle_deg : {0.0, 50.0, 90.0, -90.0, 180.0}) {
    SCOPED_TRACE(angle_deg);
    const StartAttempt attempt({.duration_s = 1.5,
                                .motion = SimulatedMotion::kRest,
                                .roll_deg = angle_deg,
                                .pitch_deg = angle_deg == 180 ? 0 : angle_deg,
                                .vibration_mps2 = 3});
    attempt.ExpectAccurate(1);
    EXPECT_TRUE(attempt.start.at_rest);
  }
}

TEST(StaticStart, CanBeSwitchedOff) {
  StartAttempt({.duration_s = 2, .motion = SimulatedMotion::kRest}, {.static_start = false})
      .ExpectRefused("parallax");
}

// The share of the frames from `from_s` to `to_s` that the detector takes for rest.
double ShareAtRest(const SimulatorOptions& simulated, double from_s, double to_s,
                   const StandstillOptions& options = {}) {
  const Simulator simulator(simulated);
  StandstillDetector detector(options, WithVibrationNoise(simulator.calibration()));
  ImuBuffer imu;
  for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
  double frames = 0;
  double resting = 0;
  for (const TrackedFrame& frame : simulator.Tracks().frames) {
    const bool at_rest = detector.AddFrame(frame, frame.t_ns, imu);
    const double t_s = simulator.SecondsOfFrame(frame.t_ns);
    if (t_s < from_s || t_s > to_s) continue;
    frames += 1;
    resting += at_rest ? 1 : 0;
  }
  return resting / frames;
}

TEST(Standstill, CoversAStopDespiteVibrationNoiseAndTraffic) {
  const SimulatorOptions stop{.duration_s = 10,
                              .motion = SimulatedMotion::kStop,
                              .pause = {2, 6},
                              .vibration_mps2 = 3,
                              .moving_object = {3, 4},
                              .tracks = {.pixel_noise_px = 0.7}};
  EXPECT_EQ(ShareAtRest(stop, 0, 1.9), 0);
  EXPECT_EQ(ShareAtRest(stop, 2.6, 8), 1);
  EXPECT_EQ(ShareAtRest(stop, 8.5, 10), 0);
  EXPECT_EQ(ShareAtRest(stop, 2.6, 3.4, {.duration_s = 2}), 0);
}

TEST(Standstill, IsNotFooledByHoveringTurningOrGliding) {
  for (const auto motion :
       {SimulatedMotion::kHover, SimulatedMotion::kRotation, SimulatedMotion::kConstantVelocity}) {
    EXPECT_EQ(ShareAtRest({.duration_s = 12, .motion = motion, .pause = {0, 12}}, 0, 12), 0);
  }
  const SimulatorOptions hover{.duration_s = 6, .motion = SimulatedMotion::kHover, .pause = {0, 6}};
  EXPECT_GT(ShareAtRest(hover, 0, 6, {.max_drift_px = 10}), 0.5);
}

}  // namespace
}  // namespace haltere
