#include <algorithm>
#include <vector>

#include <gtest/gtest.h>

#include "haltere/core/pose.h"
#include "haltere/feature_tracker/rotation_predictor.h"
#include "haltere/feature_tracker/slide_detector.h"

#include "support/bearing_pairs.h"

namespace haltere {
namespace {

TEST(SlideDetector, EndsATrackThatNoTwoSuccessiveFramesWouldBlame) {
  const Vec3 step(0.05, 0, 0.01);
  SlideDetector detector;
  std::vector<Track> tracks;
  for (int frame = 0; frame < 7; ++frame) {
    tracks.clear();
    for (const Correspondence& pair :
         PairsInBox({Quat::Identity(), frame * step}, {0, 0, 5}, {3, 3, 3})) {
      tracks.push_back({.id = std::ssize(tracks), .bearing = pair.b});
    }
    PushOffEpipolarLine(step, 0.4 * frame, tracks[77].bearing);
    detector.DropSliding(kPixelAngle, tracks);
  }
  EXPECT_EQ(tracks.size(), 149);
  EXPECT_EQ(FindTrack(tracks, 77), nullptr);
}

TEST(DropMisfits, JudgesATrackByTheOthers) {
  const auto survivors = [](const std::vector<double>& misfits_px) {
    std::vector<Track> tracks(misfits_px.size());
    for (std::size_t i = 0; i < tracks.size(); ++i) tracks[i].misfit_px = misfits_px[i];
    DropMisfits(tracks);
    return tracks.size();
  };
  EXPECT_EQ(survivors({0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.2, 0.2, 0.7, 1.3}), 9);
  EXPECT_EQ(survivors({0.9, 0.9, 1.0, 1.0, 1.1, 1.1, 1.2, 1.2, 1.3, 1.3}), 10);
  EXPECT_EQ(survivors({1.0, 1.1}), 0);
}

TEST(MeanGyroRate, UsesNoLaterSampleAndNoStaleOne) {
  ImuBuffer imu;
  EXPECT_FALSE(MeanGyroRate(imu, 0, 50'000'000));
  for (TimeNs t_ns = 0; t_ns <= 100'000'000; t_ns += 5'000'000) {
    imu.Add({t_ns, Vec3(t_ns <= 50'000'000 ? 1 : 99, 0, 0)});
  }
  EXPECT_NEAR(MeanGyroRate(imu, 2'000'000, 53'000'000).value_or(Vec3::Zero()).x(), 1, 1e-9);
  EXPECT_FALSE(MeanGyroRate(imu, 150'000'000, 200'000'000));
}

TEST(RotationPredictor, LearnsABiasAndGivesUpOnAWrongGyro) {
  constexpr double kDt = 0.05;
  const auto last_error = [](const Mat3& gyro_axes) {
    RotationPredictor predictor;
    double error = 0;
    for (int frame = 0; frame < 20; ++frame) {
      const Vec3 rate(0.2 * frame, 0, 0);
      const Vec3 measured = gyro_axes * rate + Vec3(0.1, -0.1, 0.05);
      error = predictor.Predict(kDt, measured).front().angularDistance(Exp(-kDt * rate));
      predictor.Observe(kDt, measured, Exp(-kDt * rate));
    }
    return error;
  };
  EXPECT_NEAR(last_error(Mat3::Identity()), 0, 1e-9);
  EXPECT_NEAR(last_error(-Mat3::Identity()), 0.2 * kDt, 1e-9);
}

TEST(WarpByRotation, HasTheDerivativeOfThePixelMap) {
  const CameraModel from(Lens::kEquidistant, 640, 480, Vec<4>(200, 210, 320, 240), {0.01, 0, 0, 0});
  const CameraModel to(Lens::kDoubleSphere, 640, 480, Vec<4>(180, 180, 300, 250), {-0.2, 0.6});
  const auto warp_at = [&](const Vec2& pixel) {
    return WarpByRotation(from, to, Exp({0.1, -0.3, 0.4}).matrix(),
                          from.Unproject(pixel).value_or(Vec3::Zero()))
        .value_or(Warp());
  };
  const Warp warp = warp_at({630, 400});
  const Vec2 step(1e-4, -2e-4);
  EXPECT_LT((warp_at(Vec2(630, 400) + step).pixel - warp.pixel - warp.linear * step).norm(), 1e-8);
}

}  // namespace
}  // namespace haltere
