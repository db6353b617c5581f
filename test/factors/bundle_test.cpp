#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/bundle/observation_factor.h"
#include "haltere/factors/bundle/solve_preparation.h"
#include "haltere/graph/marginals.h"

#include "support/graph_checks.h"

namespace haltere {
namespace {

constexpr int kFrames = 4;
constexpr int kCameras = 3;

ImagePtr Ripples() {
  Image image{400, 400};
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x)
      image.grey.push_back(
          static_cast<std::uint8_t>(120 + 50 * (std::sin(0.5 * x) + std::cos(0.4 * y))));
  }
  return std::make_shared<const Image>(std::move(image));
}

// Three different cameras, with landmarks that each view anchors, some seen only in earlier frames.
// Some observations have a depth or a sigma. All of the calibration is estimated, and away from
// what the pixels were measured with.
Bundle ThreeCameras(bool photometric) {
  const CameraModel wide(Lens::kDoubleSphere, 400, 400, {90, 91, 200, 199}, {-0.2, 0.55});
  const CameraModel plain(Lens::kRadialTangential, 400, 400, {200, 201, 200, 199},
                          {-0.1, 0.02, 0, 0});
  Bundle bundle(
      CorrectedRig({{{plain, {Exp({0.1, 0, 0.1}), {0.05, 0, 0.02}}, 0.01},
                     {wide, {Exp({0, 0.1, 0}), {-0.06, 0.01, 0}}},
                     {plain, {Exp({0, -0.1, 1}), {0, 0.1, 0}}, 0.02, nullptr, 0, 0.004}}}),
      {.pixel_sigma_px = 0.5, .photometric_sigma_grey = 50, .visual_loss = {Loss::kCauchy, 2.5}});
  const ImagePtr image = Ripples();
  Values& values = bundle.graph.values;
  for (int frame = 0; frame < kFrames; ++frame) {
    const Pose pose{Exp(Pattern(3, 0.1, frame)), Pattern(3, 0.3, -frame)};
    values.Add(bundle.KeysOf(frame).pose, Variable(pose)).prior_sigmas.setConstant(0.1);
    bundle.keyframes.push_back(
        {.timing = {0.002 * frame, Pattern(3, 1, frame), Pattern(3, 1, 9 + frame), 3.0 + frame},
         .images = {image, image, image},
         .noise_ratio = 1 + 0.2 * frame});
    // The last camera is exposed earlier than the others.
    if (frame == 0) continue;
    const Vec3 rate = bundle.keyframes.back().timing.angular_velocity_imu;
    bundle.keyframes.back().timing.lags = {
        {.angular_velocity_exposed = rate},
        {.angular_velocity_exposed = rate},
        {0.03, 0.001, Exp(-0.03 * rate), Pattern(3, 2, frame), 0.9 * rate}};
  }
  const PlacedViews views(bundle);
  for (int index = 0; index < 2 * kFrames * kCameras; ++index) {
    const Vec3 p_world = Pattern(3, 1, index) + Vec3(0, 0, 3);
    Landmark& landmark = bundle.landmarks.emplace_back();
    for (int i = 0; i < 4 + index % 5; ++i) {
      const int number = (index + i) % (kFrames * kCameras);
      const View view{number / kCameras, number % kCameras};
      const Vec3 p_cam = views[view].R_world_cam.transpose() * (p_world - views[view].p_world_cam);
      const Vec2 pixel =
          bundle.sensor(view.camera).model.Project(p_cam).value() + Pattern(2, 0.5, index + i);
      Observation observation =
          Observe(bundle, view, bundle.keyframes[view.frame].timing,
                  {0, pixel, i % 3 == 0 ? 1.005 * p_cam.z() : 0, i == 1 ? 0.8 : 0}, 0.3)
              .value();
      observation.photometric = photometric && i > 0;
      observation.patch_warp << 1.1F, 0.1F, -0.2F, 0.9F;
      observation.has_convex_loss = i == 2;
      observation.weight = i == 3 ? 0.5 : 1;
      landmark.observations.push_back(observation);
    }
    landmark.Anchor({index == 0 ? 0 : 0.3, 0.2, index % 2 == 0});
    landmark.patch = std::make_shared<const PatchVector>(SamplePatch(*image, {230, 170}).value());
  }
  const RigLayout& layout = bundle.rig.layout();
  layout.SetPriorSigmas(Correction::Constant(layout.size(), 0.01), values);
  Move(values, layout.keys(), Pattern(layout.size(), 0.003));
  return bundle;
}

Graph Expanded(Bundle& bundle) {
  Graph graph = bundle.graph;
  LandmarkFactor(bundle).Expand(graph);
  return graph;
}

TEST(Bundle, EachObservationsFactorsHaveTrueJacobians) {
  Bundle bundle = ThreeCameras(/*photometric=*/true);
  bundle.landmarks.resize(std::size_t{kFrames} * kCameras);
  const Graph graph = Expanded(bundle);
  ASSERT_GT(graph.factors.size(), 100);
  for (const FactorPtr& factor : graph.factors)
    ASSERT_TRUE(HasTrueJacobian(*factor, graph.values, 1e-5)) << factor->name();
}

TEST(Bundle, EliminatingTheLandmarksEqualsTheDenseSolve) {
  for (const bool photometric : {false, true}) {
    for (const bool fixes_some : {false, true}) {
      Bundle bundle = ThreeCameras(photometric);
      if (fixes_some) {
        for (const Key key : {RigLayout::Relative(1).key, bundle.rig.layout().Lens(0).key,
                              Key(bundle.KeysOf(2).pose)})
          bundle.graph.values[key].prior_sigmas.setZero();
        bundle.settings.refine_bearings = false;
      }
      const Graph expanded = Expanded(bundle);
      const DenseSystem dense(expanded);
      const Keys keys = KeysOf(bundle.graph.values);
      Values expected = bundle.graph.values;
      Move(expected, keys, dense.Step(keys));
      const std::vector<int> rows = dense.RowsOf(keys);

      const SolveSummary summary = Minimize(bundle, {.steps = 1, .covariances = {keys}});
      ASSERT_EQ(summary.steps, 1);
      EXPECT_TRUE(summary.covariances[0].isApprox(dense.Covariance()(rows, rows), 1e-5));
      for (const Key key : keys)
        EXPECT_LT((bundle.graph.values[key].coordinates - expected[key].coordinates).norm(), 1e-6)
            << key.Name();
      // The first of the points, whose depth has a guess.
      EXPECT_LT((bundle.landmarks[0].point.parameters - expanded.values.Get(PointKey(0)) -
                 dense.Step({PointKey(0)}))
                    .norm(),
                1e-5);
    }
  }
}

TEST(Bundle, BothSolversReachTheSameMinimumWithThreeCameras) {
  Bundle native = ThreeCameras(/*photometric=*/false);
  Bundle ceres = native;
  const SolveSummary by_native = Minimize(native, {.steps = 200, .relative_decrease = 1e-12});
  const SolveSummary by_ceres =
      Minimize(ceres, {.solver = SolverKind::kCeres, .steps = 200, .relative_decrease = 1e-12});
  EXPECT_NEAR(by_native.initial_cost, by_ceres.initial_cost, 1e-6);
  EXPECT_LT(by_native.final_cost, by_native.initial_cost / 2);
  EXPECT_NEAR(by_native.final_cost, by_ceres.final_cost, 1e-6);
  EXPECT_LT((native.correction() - ceres.correction()).norm(), 1e-5);
}

}  // namespace
}  // namespace haltere
