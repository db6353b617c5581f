#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "haltere/datasets/simulator/simulator.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/initialization/frame_history.h"
#include "haltere/initialization/inertial/linear_alignment.h"
#include "haltere/initialization/inertial/rotation_alignment.h"
#include "haltere/initialization/vision/bundle_adjustment.h"
#include "haltere/initialization/vision/pnp.h"
#include "haltere/initialization/vision/relative_pose.h"
#include "haltere/initialization/vision/structure_from_motion.h"
#include "haltere/initialization/vision/triangulation.h"

namespace haltere {
namespace {

Pose TrueRelativePose() { return {Exp(Vec3(0.1, -0.25, 0.05)), Vec3(0.8, 0.2, -0.3).normalized()}; }

Vec3 RandomVector(std::mt19937& random) {
  std::normal_distribution<double> normal;
  Vec3 vector;
  for (double& value : vector) value = normal(random);
  return vector;
}

// Either on a wall in front, or all around as a fisheye sees them.
std::vector<Vec3> PointsInA(bool planar) {
  std::mt19937 random(1);
  std::vector<Vec3> points(100);
  for (Vec3& point : points) {
    point = 2 * RandomVector(random);
    point = planar ? Vec3(point.x(), point.y(), 6 + 0.2 * point.x())
                   : Vec3(point + 4 * point.normalized());
  }
  return points;
}

Correspondences SeenFromBoth(const std::vector<Vec3>& points, double noise_rad, int outliers) {
  std::mt19937 random(2);
  Correspondences pairs;
  for (const Vec3& point : points) {
    const double error_rad = std::ssize(pairs) < outliers ? 0.1 : noise_rad;
    const Vec3 in_b = (TrueRelativePose() * point).normalized() + error_rad * RandomVector(random);
    pairs.push_back({point.normalized(), in_b.normalized()});
  }
  return pairs;
}

// To the nearest of the poses, whose translations may have either sign.
double DistanceToTruth(const std::vector<Pose>& poses) {
  double least = 1;
  for (const Pose& pose : poses) {
    least = std::min(least, pose.rotation.angularDistance(TrueRelativePose().rotation) +
                                pose.position.cross(TrueRelativePose().position).norm());
  }
  return least;
}

TEST(TwoViews, EssentialMatrixGivesThePose) {
  const Correspondences pairs = SeenFromBoth(PointsInA(false), 0, 0);
  EXPECT_LT(DistanceToTruth(DecomposeEssentialMatrix(FitEssentialMatrix(pairs))), 1e-7);
}

TEST(TwoViews, HomographyGivesThePoseOverAPlane) {
  const Correspondences pairs = SeenFromBoth(PointsInA(true), 0, 0);
  EXPECT_LT(DistanceToTruth(DecomposeHomography(FitHomography(pairs))), 1e-7);
}

TEST(TwoViews, RelativePoseSurvivesOutliersAndAWrongHint) {
  for (const bool planar : {false, true}) {
    const std::vector<Pose> poses =
        FindRelativePoses(SeenFromBoth(PointsInA(planar), 5e-4, 20), 1e-3, Exp(Vec3(1, 1, 0)));
    ASSERT_FALSE(poses.empty());
    // Two views cannot tell a plane's two explanations apart.
    EXPECT_LE(poses.size(), planar ? 2 : 1);
    EXPECT_TRUE(std::ranges::any_of(poses, [](const Pose& pose) {
      return pose.Minus(TrueRelativePose()).norm() < 0.02;
    })) << planar;
  }
}

TEST(TwoViews, RotationHasNoParallax) {
  Correspondences pairs = SeenFromBoth(PointsInA(false), 0, 0);
  EXPECT_GT(MedianParallax(pairs), 0.05);
  for (Correspondence& pair : pairs) pair.b = TrueRelativePose().rotation * pair.a;
  EXPECT_LT(MedianParallax(pairs), 1e-9);
}

TEST(Triangulation, FindsTheDepthAndParallax) {
  const Vec3 point(0, 0, -10);
  std::vector<Ray> rays;
  for (const Vec3& origin : {Vec3(0, 0, 0), Vec3(0.1, 0, 0), Vec3(0, 0.2, 0)}) {
    rays.push_back({origin, (point - origin).normalized()});
  }
  EXPECT_NEAR(Triangulate(rays).inverse_depth, 0.1, 1e-12);
  EXPECT_NEAR(Triangulate(rays).parallax_rad, 0.02, 1e-5);
  EXPECT_EQ(Triangulate(std::span(rays).first(1)).parallax_rad, 0);
}

TEST(Pnp, FindsThePoseDespiteOutliers) {
  const std::vector<Vec3> points = PointsInA(false);
  const Correspondences pairs = SeenFromBoth(points, 5e-4, 25);
  std::vector<SeenPoint> seen;
  for (std::size_t i = 0; i < points.size(); ++i) {
    seen.push_back({points[i], {pairs[i].b, 400 * TangentBasis(pairs[i].b).transpose()}});
  }
  const Pose T_a_b = SolvePnp(seen, Pose{}).value_or(Pose{});
  EXPECT_LT(T_a_b.Minus(TrueRelativePose().Inverse()).norm(), 3e-3);
  seen.resize(20);  // Only outliers are left.
  EXPECT_FALSE(SolvePnp(seen, Pose{}));
}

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

  std::vector<Turn> Turns() const { return PairTurns(scene, GyroPath(imu, 0), 0, 0); }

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
    EXPECT_NEAR(EstimateSigmaPx(solved), 0.3, 0.05);
  }
}

TEST(RotationAlignment, FindsTheGyroBiasAndTheExtrinsicRotation) {
  const ShortFlight flight({.imu = {.gyro_bias_radps = 0.08}});
  const ExtrinsicRotation found = SolveExtrinsicRotation(flight.Turns());
  EXPECT_LT(found.R_imu_cam.angularDistance(flight.T_imu_cam.rotation), 0.2 * kRadiansPerDegree);
  EXPECT_LT(found.sigma_rad, 0.3 * kRadiansPerDegree);
  const Vec3 bias = SolveGyroBias(flight.Turns(), flight.T_imu_cam.rotation).bias;
  EXPECT_LT((bias - flight.truth.front().bias.gyro).norm(), 1e-3);
}

TEST(RotationAlignment, TurnsAboutOneAxisLeaveTheExtrinsicRotationOpen) {
  std::mt19937 random(3);
  std::vector<Turn> turns;
  for (int i = 0; i < 20; ++i) {
    const Vec3 cam(0, 0.1 * std::sin(i), 0);
    turns.push_back({0.1, TrueRelativePose().rotation * cam, cam + 3e-4 * RandomVector(random)});
  }
  EXPECT_GT(SolveExtrinsicRotation(turns).sigma_rad, 5 * kRadiansPerDegree);
}

TEST(LinearAlignment, RecoversScaleGravityAndVelocities) {
  ShortFlight flight(SimulatorOptions::Noiseless());
  const std::vector<PreintegratedImu> intervals = flight.Intervals();
  const AlignmentInput input{flight.scene, intervals, flight.T_imu_cam};
  const Vec3 gravity = flight.T_scene_world.rotation * Vec3(0, 0, -kGravity);
  const Alignment linear = AlignLinearly(input).value_or(Alignment{});
  EXPECT_NEAR(linear.scale, 2, 2e-3);
  EXPECT_LT((linear.gravity - gravity).norm(), 2e-3);

  const Alignment refined = RefineGravity(input, gravity + Vec3(1, 1, 1)).value_or(Alignment{});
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
    mean_scale += AlignLinearly({noisy, intervals, flight.T_imu_cam}).value_or(Alignment{}).scale;
  }
  EXPECT_NEAR(mean_scale / 50, 2, 0.04);
}

}  // namespace
}  // namespace haltere
