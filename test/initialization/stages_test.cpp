#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "haltere/factors/preintegrator.h"
#include "haltere/initialization/frame_history.h"
#include "haltere/initialization/inertial/linear_alignment.h"
#include "haltere/initialization/inertial/rotation_alignment.h"
#include "haltere/initialization/vision/bundle_adjustment.h"
#include "haltere/initialization/vision/structure_from_motion.h"
#include "haltere/simulator/simulator.h"

#include "support/random_vector.h"

namespace haltere {
namespace {

TEST(FrameHistoryTest, KeepsTwentyEvenFramesAndTheNewest) {
  FrameHistory history;
  for (int i = 0; i <= 400; ++i) history.Add({ToNanoseconds(0.05 * i)});
  const std::vector<TrackedFrame>& frames = history.frames();
  EXPECT_LE(frames.size(), 20);
  EXPECT_EQ(frames.back().t_ns, ToNanoseconds(20));
  EXPECT_GT(history.span_s(), 4.4);
  for (std::size_t i = 1; i < frames.size(); ++i) {
    EXPECT_LT(ToSeconds(frames[i].t_ns - frames[i - 1].t_ns), 0.55);
  }
}

// Two seconds of a simulated flight, with the true cameras as a scene at half their size.
struct ShortFlight {
  explicit ShortFlight(SimulatorOptions options)
      : simulator((options.duration_s = 2.5, options)),
        T_imu_cam(simulator.true_calibration().cameras[0].T_imu_cam) {
    for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
    const std::vector<TrackedFrame> all = simulator.Tracks().frames;
    std::vector<TrackedFrame> frames;
    for (std::size_t i = 5; frames.size() < 20; i += 2) frames.push_back(all[i]);
    scene = GatherScene(frames, std::vector<Vec3>(20, Vec3::Zero()), simulator.calibration());
    for (int i = 0; i < scene.frame_count(); ++i) {
      truth.push_back(simulator.TrueStateOfFrame(scene.stamps_ns[i]));
      scene.T_world_cam[i] = truth[i].T_world_imu * T_imu_cam;
    }
    scene.Transform(0.5, T_scene_world);
  }

  std::vector<RotationPair> Rotations() const {
    return PairRotations(scene, GyroPath(imu, 0), 0, 0);
  }

  std::vector<PreintegratedImu> Intervals() const {
    std::vector<PreintegratedImu> intervals;
    for (std::size_t i = 1; i < truth.size(); ++i) {
      intervals.push_back(Preintegrate(imu.Between(truth[i - 1].t_ns, truth[i].t_ns),
                                       simulator.calibration().imu_noise, {}));
    }
    return intervals;
  }

  Simulator simulator;
  Pose T_imu_cam;
  Pose T_scene_world{Exp(Vec3(1, -0.5, 0.3)), Vec3(1, 2, 3)};
  ImuBuffer imu;
  SfmScene scene;
  std::vector<NavState> truth;
};

TEST(StructureFromMotion, RecoversTheCamerasUpToScale) {
  for (const SimulatedScene kind : {SimulatedScene::kRoom, SimulatedScene::kPlane}) {
    const ShortFlight flight({.scene = kind, .tracks = {.outlier_ratio = 0.05}});
    SfmScene gathered = flight.scene;
    gathered.T_world_cam.assign(20, Pose{});
    const SfmScene solved = std::get<SfmScene>(SolveStructureFromMotion(gathered, {}));
    ASSERT_EQ(solved.frame_count(), 20);
    const auto from_first = [](const SfmScene& scene, int frame) {
      return scene.T_world_cam.front().Inverse() * scene.T_world_cam[frame];
    };
    const double length = from_first(flight.scene, 19).position.norm();
    const double scale = length / from_first(solved, 19).position.norm();
    for (int frame = 0; frame < 20; ++frame) {
      const Pose found = from_first(solved, frame);
      const Pose expected = from_first(flight.scene, frame);
      EXPECT_LT(found.rotation.angularDistance(expected.rotation), 0.2 * kRadiansPerDegree);
      EXPECT_LT((scale * found.position - expected.position).norm(), 0.02 * length);
    }
    EXPECT_NEAR(solved.residual_sigma_px, 0.3, 0.05);
  }
}

TEST(RotationAlignment, FindsTheGyroBiasAndTheExtrinsicRotation) {
  const ShortFlight flight({.imu = {.gyro_bias_radps = 0.08}});
  const ExtrinsicRotation found = SolveExtrinsicRotation(flight.Rotations());
  EXPECT_LT(found.R_imu_cam.angularDistance(flight.T_imu_cam.rotation), 0.2 * kRadiansPerDegree);
  EXPECT_LT(found.sigma_rad, 0.3 * kRadiansPerDegree);
  const Vec3 bias = SolveGyroBias(flight.Rotations(), flight.T_imu_cam.rotation).bias;
  EXPECT_LT((bias - flight.truth.front().bias.gyro).norm(), 1e-3);
}

TEST(RotationAlignment, TurnsAboutOneAxisLeaveTheExtrinsicRotationOpen) {
  std::mt19937 random(3);
  std::vector<RotationPair> rotations;
  for (int i = 0; i < 20; ++i) {
    const Vec3 cam(0, 0.1 * std::sin(i), 0);
    rotations.push_back(
        {0.1, Exp(Vec3(0.1, -0.25, 0.05)) * cam, cam + 3e-4 * RandomVector(random)});
  }
  EXPECT_GT(SolveExtrinsicRotation(rotations).sigma_rad, 5 * kRadiansPerDegree);
}

TEST(LinearAlignment, RecoversScaleGravityAndVelocities) {
  ShortFlight flight(SimulatorOptions::Noiseless());
  const std::vector<PreintegratedImu> intervals = flight.Intervals();
  const AlignmentInput input{flight.scene, intervals, flight.T_imu_cam};
  const Vec3 gravity = flight.T_scene_world.rotation * Vec3(0, 0, -kGravity);
  const InertialAlignment linear = AlignLinearly(input).value_or(InertialAlignment{});
  EXPECT_NEAR(linear.scale, 2, 2e-3);
  EXPECT_LT((linear.gravity - gravity).norm(), 2e-3);

  const InertialAlignment refined =
      RefineGravity(input, gravity + Vec3(1, 1, 1)).value_or(InertialAlignment{});
  EXPECT_NEAR(refined.gravity.norm(), kGravity, 1e-12);
  EXPECT_LT((refined.gravity - gravity).norm(), 2e-3);

  const std::vector<NavState> states = AlignWithWorld(refined, flight.T_imu_cam, flight.scene);
  const Pose T_true_found = flight.truth[0].T_world_imu * states[0].T_world_imu.Inverse();
  EXPECT_LT((T_true_found.rotation * Vec3::UnitZ() - Vec3::UnitZ()).norm(), 2e-4);
  for (std::size_t i = 0; i < states.size(); ++i) {
    EXPECT_LT((T_true_found * states[i].T_world_imu).Minus(flight.truth[i].T_world_imu).norm(),
              3e-3);
    EXPECT_LT((T_true_found.rotation * states[i].v_world - flight.truth[i].v_world).norm(), 3e-3);
  }
}

TEST(LinearAlignment, NoisyPositionsDoNotShrinkTheScale) {
  const ShortFlight flight(SimulatorOptions::Noiseless());
  const std::vector<PreintegratedImu> intervals = flight.Intervals();
  std::mt19937 random(4);
  double mean_scale = 0;
  for (int run = 0; run < 50; ++run) {
    SfmScene noisy = flight.scene;
    for (Pose& pose : noisy.T_world_cam) pose.position += 0.003 * RandomVector(random);
    mean_scale +=
        AlignLinearly({noisy, intervals, flight.T_imu_cam}).value_or(InertialAlignment{}).scale;
  }
  EXPECT_NEAR(mean_scale / 50, 2, 0.04);
}

}  // namespace
}  // namespace haltere
