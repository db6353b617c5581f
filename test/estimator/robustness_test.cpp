#include <algorithm>
#include <string>

#include <gmock/gmock.h>

#include "estimator/filter/filter_fixture.h"
#include "estimator/simulated_run.h"

namespace haltere {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class Robustness : public testing::TestWithParam<BackendKind> {
 protected:
  /// Expects the run to hold, with no reset.
  static SimulatedRun Hold(const SimulatorOptions& simulation, double most_ate_m) {
    SimulatedRun run = RunOnTracks(Simulator(simulation), {.backend = GetParam()});
    EXPECT_LT(run.AteM(), most_ate_m);
    EXPECT_THAT(run.status.resets, IsEmpty());
    return run;
  }

  /// Also expects one warning, and that the run is worse without that one judgement.
  static SimulatedRun Cure(const SimulatorOptions& simulation, double most_ate_m,
                           bool SensorOptions::*judgement, const std::string& warning) {
    SimulatedRun run = Hold(simulation, most_ate_m);
    EXPECT_THAT(run.warnings, ElementsAre(HasSubstr(warning)));
    const SimulatedRun without = Without(judgement, simulation);
    EXPECT_THAT(without.warnings, Not(Contains(HasSubstr(warning))));
    EXPECT_TRUE(without.AteM() > run.AteM() || !without.status.resets.empty())
        << without.AteM() << " against " << run.AteM();
    return run;
  }

  static SimulatedRun Without(bool SensorOptions::*judgement, const SimulatorOptions& simulation) {
    OdometryOptions options{.backend = GetParam()};
    options.sensors.*judgement = false;
    return RunOnTracks(Simulator(simulation), options);
  }
};

INSTANTIATE_TEST_SUITE_P(, Robustness, testing::Values(BackendKind::kWindow, BackendKind::kFilter),
                         [](const auto& backend) {
                           return backend.param == BackendKind::kWindow ? "Window" : "Filter";
                         });

TEST_P(Robustness, SoundSensorsGetNoWarningAndTheirNoiseIsMeasured) {
  const SimulatorOptions noisy{.duration_s = 8, .tracks = {.pixel_noise_px = 0.6}};
  const SimulatedRun run = Hold(noisy, 0.06);
  EXPECT_THAT(run.warnings, IsEmpty());
  const FrameHealth& health = run.At(7).health;
  EXPECT_THAT(health.faults, IsEmpty());
  EXPECT_NEAR(health.pixel_sigma_px, 0.6, 0.1);
  EXPECT_GT(health.inliers, 100);
  EXPECT_LT(health.scale_sigma, 0.05);
  const SimulatedRun assumed = Without(&SensorOptions::track_noise, noisy);
  EXPECT_EQ(assumed.estimates.back().health.pixel_sigma_px, NoiseOptions().pixel_sigma_px);
  EXPECT_GT(assumed.AteM(), run.AteM());
}

TEST_P(Robustness, ACreepIsNoRest) {
  const SimulatorOptions creep{
      .duration_s = 16, .motion = SimulatedMotion::kCreep, .stereo = true, .tracks = {.count = 80}};
  const SimulatedRun run = Hold(creep, 0.02);
  EXPECT_TRUE(run.At(2).health.at_rest);
  for (std::size_t i = 0; i < run.estimates.size(); ++i) {
    ASSERT_FALSE(run.estimates[i].health.at_rest && run.truth[i].v_world.norm() > 0.03) << i;
  }
}

TEST_P(Robustness, OneCameraThatCreepsSaysThatItsScaleIsUncertain) {
  const SimulatedRun run =
      Hold({.duration_s = 18, .motion = SimulatedMotion::kCreep, .tracks = {.count = 80}}, 0.5);
  EXPECT_THAT(run.warnings, ElementsAre(HasSubstr("scale is uncertain")));
}

TEST_P(Robustness, AStopThatCirclesAPointRaisesNoAlarm) {
  for (int seed = 9; seed <= 12; ++seed) {
    const SimulatedRun run = Hold(
        {.seed = seed, .duration_s = 8, .motion = SimulatedMotion::kStop, .tracks = {.count = 80}},
        0.05);
    EXPECT_THAT(run.warnings, IsEmpty()) << seed;
  }
}

TEST_P(Robustness, TheImuRefutesARestThatNoisyTracksAllow) {
  const SimulatorOptions creep{.duration_s = 16,
                               .motion = SimulatedMotion::kCreep,
                               .stereo = true,
                               .tracks = {.count = 40, .pixel_noise_px = 1.5}};
  const auto false_rests = [](const SimulatedRun& run) {
    int count = 0;
    for (std::size_t i = 0; i < run.estimates.size(); ++i)
      count += run.estimates[i].health.at_rest && run.truth[i].v_world.norm() > 0.002 ? 1 : 0;
    return count;
  };
  const SimulatedRun run = Hold(creep, 0.02);
  const SimulatedRun without = Without(&SensorOptions::rest_check, creep);
  EXPECT_LT(false_rests(run), false_rests(without));
  EXPECT_LT(run.AteM(), without.AteM());
}

TEST_P(Robustness, TwoCamerasStartAtOnceAtSpeed) {
  const SimulatedRun run = Hold({.duration_s = 4,
                                 .motion = SimulatedMotion::kConstantVelocity,
                                 .world_scale = 6,
                                 .stereo = true},
                                0.3);
  EXPECT_LT(run.SecondsToFirstPose(), 1);
}

TEST_P(Robustness, SkipsAFrozenVideo) {
  const SimulatedRun run =
      Cure({.duration_s = 9, .frame_fault = FrameFault::kFrozen, .faulty_frames = {5, 1}}, 0.02,
           &SensorOptions::repeated_images, "frozen");
  EXPECT_TRUE(run.At(5.5).health.Has(Fault::kRepeatedImage));
  EXPECT_FALSE(run.At(6.5).health.Has(Fault::kRepeatedImage));
}

TEST_P(Robustness, IgnoresFeaturesOnTheVehicle) {
  const SimulatedRun run = Cure({.duration_s = 8, .tracks = {.count = 80, .fixed_count = 80}}, 0.05,
                                &SensorOptions::fixed_features, "fixed in the image");
  EXPECT_GE(run.At(6).health.distrusted, 80);
}

TEST_P(Robustness, CoastsThroughAViewThatIsAllWrong) {
  const SimulatedRun run = Hold(
      {.duration_s = 10, .frame_fault = FrameFault::kWrongView, .faulty_frames = {5, 2}}, 0.05);
  EXPECT_THAT(run.warnings, ElementsAre(HasSubstr("fixed scene")));
  EXPECT_GT(run.At(6.5).health.distrusted, 100);
}

TEST_P(Robustness, SidesWithTheImuAgainstALargeMovingThing) {
  const SimulatedRun run =
      Hold({.duration_s = 10, .moving_object = {4, 4}, .moving_object_scale = 2.5}, 0.06);
  EXPECT_THAT(run.warnings, ElementsAre(HasSubstr("fixed scene")));
}

TEST_P(Robustness, DistrustsClippedFootfalls) {
  Cure({.duration_s = 10,
        .motion = SimulatedMotion::kTrot,
        .pause = {0, 1},
        .imu = {.accel_range_mps2 = 39.2}},
       0.15, &SensorOptions::imu_faults, "clipped");
}

TEST_P(Robustness, DistrustsHeldReadings) {
  const SimulatorOptions stuck{.duration_s = 9, .imu = {.held = {5, 0.5}}};
  const SimulatedRun run = Hold(stuck, 0.05);
  EXPECT_THAT(run.warnings, ElementsAre(HasSubstr("frozen readings")));
  EXPECT_THAT(Without(&SensorOptions::imu_faults, stuck).warnings,
              Not(Contains(HasSubstr("frozen readings"))));
  // The tracks find this fault too, so each judgement is tested without the other.
  const auto ate_m = [&](const SensorOptions& sensors) {
    return RunOnTracks(Simulator(stuck), {.backend = GetParam(), .sensors = sensors}).AteM();
  };
  const double with_neither_m = ate_m({.imu_faults = false, .imu_check = false});
  EXPECT_LT(ate_m({.imu_check = false}), with_neither_m / 2);
  EXPECT_LT(ate_m({.imu_faults = false}), with_neither_m / 2);
  EXPECT_GT(run.At(5.4).health.gyro_density, 100 * run.At(7).health.gyro_density);
}

TEST(FilterWithoutGating, KeepsTheCheckOfTheImu) {
  const Simulator simulator({.duration_s = 9, .imu = {.held = {5, 0.5}}});
  OdometryOptions options{.backend = BackendKind::kFilter,
                          .sensors = {.imu_faults = false},
                          .filter = {.gating = false}};
  const double with_check_m = RunOnTracks(simulator, options).AteM();
  options.sensors.imu_check = false;
  EXPECT_LT(with_check_m, RunOnTracks(simulator, options).AteM() / 2);
}

TEST(FilterWithoutGating, KeepsItsRobustLoss) {
  const Simulator simulator({.duration_s = 9, .tracks = {.outlier_ratio = 0.02}});
  OdometryOptions options{.backend = BackendKind::kFilter,
                          .sensors = {.track_check = false},
                          .filter = {.gating = false}};
  const double with_loss_m = RunOnTracks(simulator, options).AteM();
  options.filter.robust_loss = false;
  EXPECT_LT(with_loss_m, RunOnTracks(simulator, options).AteM());
}

TEST_P(Robustness, HoldsWithAliasedVibration) {
  EXPECT_LT(Hold({.duration_s = 10, .vibration_mps2 = 3, .imu = {.rate_hz = 100}}, 0.3)
                .SecondsToFirstPose(),
            4);
}

TEST_P(Robustness, CorrectsNoiseFiguresThatAreAHundredTimesOff) {
  for (const double factor : {0.01, 100.0}) {
    const SimulatedRun run = Cure(
        {.duration_s = 8,
         .imu = {.noise = {factor * 1.7e-4, factor * 2e-3, 2e-5, 3e-3}, .noise_scale = 1 / factor}},
        0.05, &SensorOptions::imu_noise, "gyroscope_noise_density 0.000");
    EXPECT_NEAR(run.At(7).health.gyro_density, 1.7e-4, 1e-4);
  }
}

TEST_P(Robustness, RecoversTheImusClockFromBursts) {
  Cure({.duration_s = 8, .imu = {.burst = 8}}, 0.05, &SensorOptions::steady_clocks,
       "200 Hz arriving in bursts of 8");
}

TEST_P(Robustness, RecoversTheCamerasClockFromJitter) {
  Cure({.duration_s = 10, .stamp_jitter_s = 0.01}, 0.1, &SensorOptions::steady_clocks, "jitter");
}

TEST_P(Robustness, HoldsOnFewNoisyTracksWithOutliers) {
  Hold({.duration_s = 12, .tracks = {.count = 30, .pixel_noise_px = 1, .outlier_ratio = 0.1}}, 0.3);
}

TEST_P(Robustness, EstimatesOfABurstyImuDoNotDependOnHowFarItRunsAhead) {
  const Simulator simulator({.duration_s = 4, .imu = {.burst = 8}});
  const OdometryOptions options{.backend = GetParam()};
  Odometry odometry(options, simulator.calibration());
  std::size_t frames = 0;
  odometry.SetHealthListener([&](const FrameHealth&) { ++frames; });
  for (const ImuSample& sample : simulator.imu()) odometry.AddImu(sample);
  std::vector<FrameEstimate> estimates;
  for (const TrackedFrame& frame : simulator.Tracks().frames)
    std::ranges::copy(odometry.AddTracks(frame), std::back_inserter(estimates));
  ExpectSameEstimates(estimates, RunOnTracks(simulator, options).estimates);
  EXPECT_GT(frames, estimates.size());
}

TEST(FilterScale, IsNotLengthenedByANoisyAccelerometer) {
  double sum = 0;
  constexpr int kSeeds = 4;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const SimulatedRun run = RunOnTracks(Simulator({.seed = seed,
                                                    .duration_s = 15,
                                                    .imu = {.noise = {1.7e-4, 0.08, 2e-5, 3e-3}},
                                                    .tracks = {.count = 60}}),
                                         FilterDefaults());
    sum += run.estimates.back().state.v_world.norm() / run.truth.back().v_world.norm();
  }
  EXPECT_NEAR(sum / kSeeds, 1, 0.02);
}

}  // namespace
}  // namespace haltere
