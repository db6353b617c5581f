#include <gtest/gtest.h>

#include "haltere/core/errors.h"
#include "haltere/estimator/loss_detector.h"
#include "haltere/feature_tracker/feature_tracker.h"

#include "estimator/simulated_run.h"

namespace haltere {
namespace {

TEST(Odometry, FromImagesEqualsTrackerThenTracks) {
  const Simulator simulator({.duration_s = 4, .frame_rate_hz = 10});
  FeatureTracker tracker({}, simulator.calibration());
  for (const ImuSample& sample : simulator.imu()) tracker.AddImu(sample);
  std::vector<TrackedFrame> tracks;
  Odometry odometry({}, simulator.calibration());
  const SimulatedRun run = Feed(simulator, odometry, [&](std::size_t i) {
    const Frame frame = simulator.Render(simulator.frame_times_ns()[i]);
    tracks.push_back(tracker.Track(frame));
    return odometry.AddFrame(frame);
  });
  EXPECT_LT(run.AteM(), 0.03);
  EXPECT_GT(run.map.size(), 100U);
  ExpectSameEstimates(run.estimates, RunOnTracks(simulator, tracks).estimates);
}

TEST(Odometry, EstimatesDoNotDependOnHowFarTheImuRunsAhead) {
  const Simulator simulator({.duration_s = 4});
  Odometry odometry({}, simulator.calibration());
  for (const ImuSample& sample : simulator.imu()) odometry.AddImu(sample);
  std::vector<FrameEstimate> estimates;
  for (const TrackedFrame& frame : simulator.Tracks().frames) {
    for (const FrameEstimate& estimate : odometry.AddTracks(frame)) estimates.push_back(estimate);
  }
  ExpectSameEstimates(estimates, RunOnTracks(simulator).estimates);
}

TEST(Odometry, FindsALargeTimeOffsetOfEitherSign) {
  for (const double offset_s : {-0.19, 0.19}) {
    const SimulatedRun run = RunOnTracks(Simulator({.duration_s = 8, .time_offset_s = offset_s}));
    EXPECT_NEAR(run.calibration.time_offset_s, offset_s, 1e-3);
    EXPECT_LT(run.AteM(), 0.05);
  }
}

TEST(Odometry, AfterALossGoesOnFromWhereTheImuCarriedIt) {
  const SimulatedRun run = RunOnTracks(Simulator({.duration_s = 15, .faulty_frames = {4, 7}}));
  ASSERT_EQ(run.status.resets.size(), 1U);
  EXPECT_TRUE(run.status.tracking);
  const FrameEstimate& after = run.At(ToSeconds(run.status.resets[0].t_ns - kSimulationStartNs));
  const FrameEstimate& before = *std::prev(&after);
  const double error_m = run.FinalError().head<3>().norm();
  EXPECT_LT(error_m, 0.5);
  EXPECT_LT(error_m, 3 * std::sqrt(after.pose_covariance.topLeftCorner<3, 3>().trace()));
  EXPECT_GT(after.pose_covariance(0, 0), before.pose_covariance(0, 0));
}

TEST(Odometry, NoticesWhenTheImagesStopMatchingTheMotion) {
  const Simulator simulator({.duration_s = 12});
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  for (std::size_t i = 100; i < frames.size(); ++i) {
    for (Feature& feature : frames[i].features[0]) feature.pixel.x() = 751 - feature.pixel.x();
  }
  const SimulatedRun run = RunOnTracks(simulator, frames);
  EXPECT_FALSE(run.status.resets.empty());
  EXPECT_FALSE(run.status.tracking);
  EXPECT_LT(run.FinalError().head<3>().norm(), 5);
}

TEST(Odometry, NoticesAGyroThatGoesWrongForGood) {
  const Simulator simulator({.duration_s = 12});
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  std::vector<ImuSample> imu = simulator.imu();
  for (std::size_t i = 1000; i < imu.size(); ++i) imu[i].gyro.x() *= -1;
  Odometry odometry({}, simulator.calibration());
  const SimulatedRun run = Feed(
      simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); }, &imu);
  ASSERT_FALSE(run.status.resets.empty());
  EXPECT_LT(ToSeconds(run.status.resets[0].t_ns - imu[1000].t_ns), 3);
  EXPECT_LT(run.AteM(), 1);
}

TEST(Odometry, RefusesBadSettingsAndData) {
  const Calibration calibration = Simulator({.duration_s = 1}).calibration();
  EXPECT_THROW(Odometry(Options().Set("cameras", "stereo"), calibration), InputError);
  EXPECT_THROW(Odometry(OdometryOptions{.window = {.keyframes = 1}}, calibration), InputError);
  EXPECT_THROW(Odometry({}, {calibration.cameras}), InputError);
  Odometry odometry({}, calibration);
  odometry.AddImu({.t_ns = 10});
  odometry.AddTracks({.t_ns = 10});
  EXPECT_THROW(odometry.AddImu({.t_ns = 10}), InputError);
  EXPECT_THROW(odometry.AddImu({.t_ns = 11, .gyro = {NAN, 0, 0}}), InputError);
  EXPECT_THROW(odometry.AddTracks({.t_ns = 9}), InputError);
  EXPECT_THROW(odometry.AddTracks({.t_ns = 12, .features = {{{{1}, {1}}}}}), InputError);
  EXPECT_THROW(odometry.AddImu({.t_ns = INT64_MAX}), InputError);
  for (const Image& image : {Image{2, 1, {0, 0}}, Image{752, 480, {0, 0}}}) {
    EXPECT_THROW(odometry.AddFrame({12, {std::make_shared<Image>(image)}}), InputError);
  }
  EXPECT_NO_THROW(odometry.AddTracks({.t_ns = 11}));

  Calibration crooked = calibration;
  crooked.cameras[0].T_imu_cam.rotation.coeffs() *= 2;
  EXPECT_THROW(Odometry({}, crooked), InputError);
}

TEST(Options, AreSetByKeyAndCopiesAreIndependent) {
  Options options;
  const Options defaults = options;
  options.Set("window.keyframes", "7").Set("backend", "filter");
  EXPECT_THROW(options.Set("window.keyframes", "1"), InputError);
  EXPECT_THROW(options.Get("keyframes"), InputError);
  EXPECT_EQ(options.fields().window.keyframes, 7);
  EXPECT_EQ(options.Get("backend"), "filter");
  EXPECT_EQ(defaults.Get("backend"), "window");
}

TEST(LossDetector, RefusesEstimatesThatRanAway) {
  EXPECT_FALSE(LossDetector().Check({}));
  EXPECT_TRUE(LossDetector().Check({.state = {.v_world = {NAN, 0, 0}}}));
  EXPECT_TRUE(LossDetector().Check({.state = {.v_world = {200, 0, 0}}}));
  EXPECT_TRUE(LossDetector().Check({.state = {.bias = {.accel = {0, 3, 0}}}}));
}

}  // namespace
}  // namespace haltere
