#include "haltere/simulator/simulator.h"

#include <algorithm>
#include <set>

#include <gtest/gtest.h>

#include "haltere/core/errors.h"
#include "haltere/simulator/random.h"

namespace haltere {
namespace {

using Settings = std::vector<std::pair<std::string, std::string>>;

SimulatorOptions ExactWith(const Settings& settings) {
  SimulatorOptions options = SimulatorOptions::Noiseless();
  options.duration_s = 1;
  OptionTable table;
  options.Declare(table);
  for (const auto& [key, value] : settings) table.Set(key, value);
  return options;
}

NavState StateAtSecond(const Simulator& simulator, double t_s) {
  return simulator.TrueState(kSimulationStartNs + ToNanoseconds(t_s));
}

TEST(SimulatorRandom, IsNormalAndDependsOnSeedAndStream) {
  Random random(1, RandomStream::kImu);
  const VecX values = VecX::NullaryExpr(100000, [&] { return random.Normal(); });
  EXPECT_NEAR(values.mean(), 0, 0.01);
  EXPECT_NEAR(values.array().square().mean(), 1, 0.02);
  EXPECT_NEAR(values.array().pow(4).mean(), 3, 0.1);
  const std::uint64_t bits = Random(1, RandomStream::kImu).Bits();
  EXPECT_EQ(bits, Random(1, RandomStream::kImu).Bits());
  EXPECT_NE(bits, Random(2, RandomStream::kImu).Bits());
  EXPECT_NE(bits, Random(1, RandomStream::kScene).Bits());
}

TEST(Simulator, ImuReadsTheDerivativesOfTheGroundTruth) {
  for (const char* motion :
       {"flight", "rest", "rest_then_flight", "stop", "hover", "rotation", "constant_velocity"}) {
    const Simulator simulator(ExactWith(
        {{"motion", motion}, {"duration_s", "10"}, {"vibration_mps2", "1"}, {"roll_deg", "70"}}));
    for (const ImuSample& sample : simulator.imu()) {
      constexpr TimeNs kHalfStepNs = 5000;
      const double dt = ToSeconds(2 * kHalfStepNs);
      const NavState now = simulator.TrueState(sample.t_ns);
      const Vec<15> rate = simulator.TrueState(sample.t_ns + kHalfStepNs)
                               .Minus(simulator.TrueState(sample.t_ns - kHalfStepNs)) /
                           dt;
      const Quat& R_world_imu = now.T_world_imu.rotation;
      const Vec3 acceleration = R_world_imu * sample.accel - kGravity * Vec3::UnitZ();
      ASSERT_LT((rate.head<3>() - now.v_world).norm(), 1e-6) << motion;
      ASSERT_LT((rate.segment<3>(3) - R_world_imu * sample.gyro).norm(), 1e-6) << motion;
      ASSERT_LT((rate.segment<3>(6) - acceleration).norm(), 1e-4) << motion;
    }
  }
}

TEST(Simulator, PausesMoveAsTheirNamesSay) {
  const auto change = [](const char* motion, double from_s, double to_s) {
    const Simulator simulator(ExactWith({{"motion", motion}, {"pause.duration_s", "4"}}));
    const Vec<15> step = StateAtSecond(simulator, to_s).Minus(StateAtSecond(simulator, from_s));
    return Vec2(step.head<3>().norm(), step.segment<3>(3).norm());
  };
  EXPECT_LT(change("stop", 5, 9).norm(), 1e-12);
  EXPECT_GT(change("stop", 9, 12).minCoeff(), 0.1);
  EXPECT_LT(change("rest_then_flight", 0, 4).norm(), 1e-12);
  EXPECT_GT(change("rest_then_flight", 4, 7).minCoeff(), 0.1);
  EXPECT_LT(change("rotation", 5, 9).x(), 1e-12);
  EXPECT_GT(change("rotation", 5, 9).y(), 0.1);
  EXPECT_GT(change("hover", 5, 9).minCoeff(), 0.001);
  EXPECT_LT(change("hover", 5, 9).maxCoeff(), 0.04);
  EXPECT_LT((change("constant_velocity", 0, 1) - Vec2(0.5, 0)).norm(), 1e-12);
}

TEST(Simulator, AttitudeTurnsGravity) {
  const auto reading = [](const char* key) {
    return Simulator(ExactWith({{"motion", "constant_velocity"}, {key, "90"}})).imu()[0].accel;
  };
  EXPECT_NEAR(reading("seed").x(), kGravity, 1e-9);
  EXPECT_NEAR(reading("roll_deg").y(), -kGravity, 1e-9);
  EXPECT_NEAR(reading("pitch_deg").z(), -kGravity, 1e-9);
}

TEST(Simulator, ImuNoiseAndBiasesHaveTheStatedSize) {
  SimulatorOptions options;
  options.imu.noise_scale = 2;
  const Simulator noisy(options);
  const Simulator exact(SimulatorOptions::Noiseless());
  Vec<4> squares = Vec<4>::Zero();
  for (std::size_t i = 1; i < noisy.imu().size(); ++i) {
    const ImuBias& bias = noisy.true_states()[i].bias;
    const ImuBias& before = noisy.true_states()[i - 1].bias;
    squares +=
        Vec<4>((noisy.imu()[i].gyro - exact.imu()[i].gyro - bias.gyro).squaredNorm(),
               (noisy.imu()[i].accel - exact.imu()[i].accel - bias.accel).squaredNorm(),
               (bias.gyro - before.gyro).squaredNorm(), (bias.accel - before.accel).squaredNorm());
  }
  const ImuNoise& noise = options.imu.noise;
  const Vec<4> expected =
      std::sqrt(200) * Vec<4>(2 * noise.gyro_density, 2 * noise.accel_density,
                              noise.gyro_random_walk / 200, noise.accel_random_walk / 200);
  const Vec<4> ratios = (squares / (3 * 4000)).cwiseSqrt().cwiseQuotient(expected);
  EXPECT_LT((ratios.array() - 1).abs().maxCoeff(), 0.03);
  EXPECT_NEAR(noisy.true_states()[0].bias.gyro.norm(), options.imu.gyro_bias_radps, 1e-12);
  EXPECT_NEAR(noisy.true_states()[0].bias.accel.norm(), options.imu.accel_bias_mps2, 1e-12);
}

// The distance of each feature from its point's projection at the time of the feature's row.
std::vector<double> TrackErrors(const Simulator& simulator) {
  const SimulatedTracks tracks = simulator.Tracks();
  std::vector<double> errors;
  for (const TrackedFrame& frame : tracks.frames) {
    for (int camera = 0; camera < simulator.world().CameraCount(); ++camera) {
      const CameraCalibration& sensor = simulator.true_calibration().cameras[camera];
      for (const Feature& feature : frame.features[camera]) {
        const double delay_s = simulator.options().time_offset_s +
                               sensor.readout_time_s * (feature.pixel.y() / 479 - 0.5);
        const Pose T_world_cam =
            simulator.TrueState(frame.t_ns + ToNanoseconds(delay_s)).T_world_imu * sensor.T_imu_cam;
        const Vec3 p_cam = T_world_cam.Inverse() * tracks.points_world[feature.id];
        errors.push_back(
            (sensor.model.Project(p_cam).value_or(Vec2::Zero()) - feature.pixel).norm());
      }
    }
  }
  std::ranges::sort(errors);
  return errors;
}

TEST(Simulator, TracksAreExactProjectionsForEveryLens) {
  for (const char* lens : {"pinhole", "radtan", "equidistant", "fov", "unified", "extended_unified",
                           "double_sphere"}) {
    const std::vector<double> errors =
        TrackErrors(Simulator(ExactWith({{"lens", lens},
                                         {"stereo", "true"},
                                         {"time_offset_s", "0.03"},
                                         {"readout_time_s", "0.03"}})));
    EXPECT_GT(errors.size(), 20 * 270) << lens;
    EXPECT_LT(errors.back(), 1e-4) << lens;
  }
}

TEST(Simulator, PixelNoiseAndOutliersHaveTheStatedSize) {
  const std::vector<double> noisy =
      TrackErrors(Simulator(ExactWith({{"tracks.pixel_noise_px", "0.5"}})));
  EXPECT_NEAR(noisy[noisy.size() / 2], 0.5 * std::sqrt(2 * std::log(2)), 0.03);
  const std::vector<double> wrong =
      TrackErrors(Simulator(ExactWith({{"tracks.outlier_ratio", "0.1"}})));
  EXPECT_LT(wrong[wrong.size() * 88 / 100], 1e-6);
  EXPECT_GT(wrong[wrong.size() * 92 / 100], 5);
}

TEST(Simulator, TracksAreSpreadRenewedAndNeverHidden) {
  const Simulator simulator(ExactWith({{"duration_s", "10"}}));
  const SimulatedTracks tracks = simulator.Tracks();
  EXPECT_GT(tracks.points_world.size(), 3 * 150);
  EXPECT_LT(tracks.points_world.size(), 10 * 150);
  for (const TrackedFrame& frame : tracks.frames) {
    const Vec3 origin =
        simulator.world().T_world_cam(0, simulator.SecondsOfFrame(frame.t_ns), 0).position;
    std::set<int> cells;
    for (const Feature& feature : frame.features[0]) {
      cells.insert(static_cast<int>(feature.pixel.x()) / 188 * 3 +
                   static_cast<int>(feature.pixel.y()) / 160);
      const std::optional<SurfaceHit> hit = CastRay(simulator.world().scene.static_boxes(), origin,
                                                    tracks.points_world[feature.id] - origin);
      ASSERT_NEAR(hit.value_or(SurfaceHit()).distance, 1, 1e-6);
    }
    EXPECT_GE(frame.features[0].size(), 148);
    EXPECT_EQ(cells.size(), 12);
  }
}

TEST(Simulator, PlaneSceneIsFlat) {
  const SimulatedTracks tracks = Simulator(ExactWith({{"scene", "plane"}})).Tracks();
  ASSERT_GE(tracks.points_world.size(), 150);
  for (const Vec3& point : tracks.points_world) EXPECT_NEAR(point.x(), 5, 1e-9);
}

TEST(Simulator, MovingObjectCarriesSomeTracks) {
  const std::vector<double> errors =
      TrackErrors(Simulator(ExactWith({{"motion", "rest"},
                                       {"duration_s", "4"},
                                       {"moving_object.start_s", "0"},
                                       {"moving_object.duration_s", "4"}})));
  EXPECT_LT(errors[errors.size() / 2], 1e-6);
  EXPECT_GT(errors[errors.size() * 97 / 100], 10);
}

TEST(Simulator, GivenCalibrationHasTheChosenErrors) {
  const Simulator simulator(ExactWith({{"calibration_error.rotation_deg", "3"},
                                       {"calibration_error.translation_m", "0.03"},
                                       {"calibration_error.intrinsics_px", "4"},
                                       {"time_offset_s", "0.1"}}));
  const CameraCalibration& given = simulator.calibration().cameras[0];
  const CameraCalibration& truth = simulator.true_calibration().cameras[0];
  EXPECT_NEAR(given.T_imu_cam.Minus(truth.T_imu_cam).head<3>().norm(), 0.03, 1e-12);
  EXPECT_NEAR(given.T_imu_cam.Minus(truth.T_imu_cam).tail<3>().norm(), 3 * kRadiansPerDegree, 1e-9);
  EXPECT_NEAR((given.model.intrinsics() - truth.model.intrinsics()).norm(), 8, 1e-9);
  EXPECT_EQ(simulator.calibration().time_offset_s, 0);
  EXPECT_EQ(simulator.true_calibration().time_offset_s, 0.1);
}

TEST(Simulator, FaultsRemoveData) {
  const auto faulty = [](const char* fault) {
    return ExactWith({{"stereo", "true"},
                      {"frame_fault", fault},
                      {"faulty_frames.start_s", "0.22"},
                      {"faulty_frames.duration_s", "0.5"},
                      {"imu.gap.start_s", "0.102"},
                      {"imu.gap.duration_s", "0.25"}});
  };
  const Simulator missing(faulty("missing"));
  EXPECT_EQ(missing.imu().size(), 201 - 50);
  ASSERT_EQ(missing.frame_times_ns().size(), 10);
  const SimulatedTracks tracks = missing.Tracks();
  EXPECT_GT(tracks.frames[5].features[0].front().id, tracks.frames[4].features[0].back().id);
  EXPECT_TRUE(Simulator(faulty("black")).Tracks().frames[10].features[0].empty());
  const TrackedFrame one_eyed = Simulator(faulty("missing_cam1")).Tracks().frames[10];
  EXPECT_FALSE(one_eyed.features[0].empty());
  EXPECT_TRUE(one_eyed.features[1].empty());
}

TEST(Simulator, RefusesOptionsOutOfRange) {
  SimulatorOptions options;
  options.frame_rate_hz = 0;
  EXPECT_THROW(Simulator{options}, InputError);
}

}  // namespace
}  // namespace haltere
