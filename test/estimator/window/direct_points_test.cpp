#include <gtest/gtest.h>

#include "haltere/estimator/window/direct/epipolar_search.h"
#include "haltere/estimator/window/direct/exposure_model.h"
#include "haltere/feature_tracker/feature_tracker.h"

#include "estimator/simulated_run.h"
#include "support/numeric_jacobian.h"

namespace haltere {
namespace {

// A soft edge through (32, 32), whose normal is (0.8, 0.6).
Image EdgeImage() {
  Image image{64, 64};
  for (int y = 0; y < 64; ++y) {
    for (int x = 0; x < 64; ++x)
      image.grey.push_back(
          std::lround(120 + 60 * std::tanh(Vec2(0.8, 0.6).dot(Vec2(x - 32, y - 32)) / 2)));
  }
  return image;
}

TEST(DirectPatch, HasATrueJacobianAndIsSharpOnlyAcrossItsEdge) {
  const Image image = EdgeImage();
  const ExposedPatch patch{SampleGreys(image, {32, 32}, Mat2::Identity()).col(0), &image};
  const Vec2 start(33.3, 31.6);
  EXPECT_TRUE(MatchesCentralDifferences(
      MatX(ExposedResidual(patch, start).rightCols<2>()),
      [&](const VecX& step) { return VecX(ExposedResidual(patch, start + step).col(0)); }, 1e-4,
      1e-3));
  const PatchMinimum fit = FitPatch(patch, start).value_or(PatchMinimum{start, Mat2::Ones()});
  EXPECT_NEAR(Vec2(0.8, 0.6).dot(fit.pixel - Vec2(32, 32)), 0, 0.03);
  EXPECT_NEAR(std::abs(fit.root_information.row(0).normalized().dot(Vec2(0.8, 0.6))), 1, 1e-3);
  EXPECT_TRUE(fit.root_information.row(1).isZero());
}

TEST(DirectPatch, IsFoundAlongItsEpipolarCurve) {
  const Image image = EdgeImage();
  const ExposedPatch patch{SampleGreys(image, {32, 32}, Mat2::Identity()).col(0), &image};
  const auto place = [&](double inverse_depth) {
    return std::optional(PlacedPatch{patch, {8 + 30 * inverse_depth, 32}});
  };
  const PatchMinimum fit =
      SearchEpipolarCurve(place, 0.3, 0.3).value_or(PatchMinimum{Vec2::Zero()});
  EXPECT_NEAR(Vec2(0.8, 0.6).dot(fit.pixel - Vec2(32, 32)), 0, 0.03);
  EXPECT_FALSE(SearchEpipolarCurve(place, 0.1, 0.05));
}

TEST(ExposureModel, LearnsExposureAndVignetting) {
  const CameraModel camera(Lens::kPinhole, 201, 201, {100, 100, 100, 100});
  const auto shade = [](const Vec2& pixel) {
    return std::exp(-0.4 * (pixel.array() - 100).matrix().squaredNorm() / 2e4);
  };
  std::vector<DirectPatch> patches(40);
  std::vector<SeenBrightness> seen;
  for (int i = 0; i < 40; ++i) {
    patches[i].pixel = Vec2(5 * i, 37 * i % 200);
    patches[i].greys.setConstant(100 * shade(patches[i].pixel));
    const Vec2 pixel(53 * i % 200, 5 * i);
    seen.push_back({&patches[i], pixel, 130 * shade(pixel)});
  }
  ExposureModel model(camera);
  for (int round = 0; round < 10; ++round)
    model.LearnVignetting(seen, model.LogExposure(seen).value_or(0));
  EXPECT_NEAR(model.LogExposure(seen).value_or(0), std::log(1.3), 0.005);
  EXPECT_NEAR(model.Gain({Vec2(100, 100)}, {0, 0}, 0), std::exp(-0.4), 0.01);
}

TEST(DirectPoints, HoldInABareCorridorWhereCornersAreLost) {
  const Simulator simulator({.duration_s = 13,
                             .scene = SimulatedScene::kCorridor,
                             .frame_rate_hz = 8,
                             .images = {.exposure_drift = 0.3, .vignetting = 0.5}});
  FeatureTracker tracker({}, simulator.calibration());
  for (const ImuSample& sample : simulator.imu()) tracker.AddImu(sample);
  std::vector<TrackedFrame> frames;
  for (const TimeNs t_ns : simulator.frame_times_ns()) {
    frames.push_back(tracker.Track(simulator.Render(t_ns)));
    if (t_ns > kSimulationStartNs + ToNanoseconds(5)) frames.back().features = {};
  }
  EXPECT_FALSE(RunOnTracks(simulator, frames, {.window = {.direct_points_when_scarce = false}})
                   .status.resets.empty());
  for (const SolverKind solver : {SolverKind::kSchur, SolverKind::kCeres}) {
    const SimulatedRun run = RunOnTracks(simulator, frames, {.window = {.solver = solver}});
    EXPECT_TRUE(run.status.resets.empty());
    EXPECT_LT(run.AteM(), 0.05);
  }
}

}  // namespace
}  // namespace haltere
