#include <map>
#include <set>

#include <gmock/gmock.h>

#include "estimator/simulated_run.h"

namespace haltere {
namespace {

class ObservationsTest : public testing::TestWithParam<BackendKind> {
 protected:
  /// Also checks that each feature is recorded once, and that no estimate changes.
  static std::vector<FrameObservations> Record(const Simulator& simulator,
                                               const std::vector<TrackedFrame>& frames) {
    const OdometryOptions options{.backend = GetParam()};
    Odometry odometry(options, simulator.calibration());
    odometry.RecordObservations();
    std::vector<FrameObservations> recorded;
    const SimulatedRun run = Feed(simulator, odometry, [&](std::size_t i) {
      std::ranges::move(odometry.TakeObservations(), std::back_inserter(recorded));
      return odometry.AddTracks(frames[i]);
    });
    EXPECT_GT(recorded.size(), 0);
    std::ranges::move(odometry.TakeObservations(/*finish=*/true), std::back_inserter(recorded));
    ExpectSameEstimates(run.estimates, RunOnTracks(simulator, frames, options).estimates);
    EXPECT_EQ(recorded.size(), frames.size());
    for (std::size_t i = 0; i < recorded.size(); ++i) {
      EXPECT_EQ(recorded[i].t_ns, frames[i].t_ns);
      EXPECT_EQ(recorded[i].records.size(),
                frames[i].features[0].size() + frames[i].features[1].size());
    }
    return recorded;
  }

  static double SecondsOf(const FrameObservations& frame) {
    return ToSeconds(frame.t_ns - kSimulationStartNs);
  }
};

TEST_P(ObservationsTest, InliersHaveThePixelNoiseAndOutliersTheirOwnError) {
  SimulatorOptions options{.duration_s = 7, .stereo = true, .stamp_jitter_s = 0.004};
  const std::vector<TrackedFrame> clean = Simulator(options).Tracks().frames;
  options.tracks.outlier_ratio = 0.02;
  const Simulator simulator(options);
  const std::vector<FrameObservations> frames = Record(simulator, simulator.Tracks().frames);
  std::map<std::pair<bool, Verdict>, double> counts;  // By whether it was spoilt.
  std::map<VerdictReason, int> rejections;
  double inlier_squares = 0;
  double explained = 0;
  for (std::size_t i = 60; i < frames.size(); ++i) {
    for (const auto& [camera, feature, verdict, reason, residual_px] : frames[i].records) {
      const Vec2 error = feature.pixel - FindFeature(clean[i].features[camera], feature.id)->pixel;
      const bool is_spoilt = error.norm() > 6;
      ++counts[{is_spoilt, verdict}];
      if (verdict == Verdict::kInlier && !is_spoilt)
        inlier_squares += residual_px.value().squaredNorm();
      if (verdict != Verdict::kOutlier || !is_spoilt) continue;
      ++rejections[reason];
      explained += (residual_px.value() + error).norm() < 0.3 * error.norm() ? 1 : 0;
    }
  }
  const double inliers = counts[{false, Verdict::kInlier}];
  const double caught = counts[{true, Verdict::kOutlier}];
  EXPECT_NEAR(std::sqrt(inlier_squares / inliers / 2), options.tracks.pixel_noise_px, 0.1);
  EXPECT_GT(inliers, 30 * (counts[{false, Verdict::kOutlier}]));
  EXPECT_GT(caught, 10 * (counts[{true, Verdict::kInlier}]));
  EXPECT_GT(explained, 0.7 * caught);
  const bool is_window = GetParam() == BackendKind::kWindow;
  EXPECT_GT(rejections[is_window ? VerdictReason::kFrameFit : VerdictReason::kLandmarkGate], 5);
  EXPECT_GT(rejections[is_window ? VerdictReason::kWindowSolve : VerdictReason::kTrackGate], 5);
}

TEST_P(ObservationsTest, WhatTheSensorLayerWithholdsHasItsReason) {
  const Simulator simulator({.duration_s = 9,
                             .moving_object = {3, 3},
                             .frame_fault = FrameFault::kFrozen,
                             .faulty_frames = {7, 0.5},
                             .tracks = {.fixed_count = 10}});
  const SimulatedTracks tracks = simulator.Tracks();
  std::map<VerdictReason, int> counts;
  std::map<TrackId, Vec2> last_pixels;
  std::set<TrackId> found_fixed;
  int distrusted_while_crossing = 0;
  for (const FrameObservations& frame : Record(simulator, tracks.frames)) {
    for (const ObservationRecord& record : frame.records) {
      ++counts[record.reason];
      const double t_s = SecondsOf(frame);
      if (record.reason == VerdictReason::kFixedInImage) {
        // A point of the scene can stand still in the image too.
        EXPECT_LT((record.feature.pixel - last_pixels.at(record.feature.id)).norm(), 4);
        if (record.feature.id >= std::ssize(tracks.points_world))
          found_fixed.insert(record.feature.id);
      } else if (record.reason == VerdictReason::kRepeatedImage) {
        EXPECT_NEAR(t_s, 7.25, 0.26);
      } else if (record.reason == VerdictReason::kDistrustedTrack) {
        distrusted_while_crossing += t_s > 3 && t_s < 6.1 ? 1 : 0;
      } else if (record.reason == VerdictReason::kNoEstimate) {
        EXPECT_LT(t_s, 3);
      }
      if (record.reason != VerdictReason::kRepeatedImage)
        last_pixels[record.feature.id] = record.feature.pixel;
    }
  }
  for (const VerdictReason reason : {VerdictReason::kFixedInImage, VerdictReason::kRepeatedImage,
                                     VerdictReason::kDistrustedTrack, VerdictReason::kNoEstimate})
    EXPECT_GT(counts[reason], 50) << static_cast<int>(reason);
  EXPECT_EQ(found_fixed.size(), 10);
  EXPECT_GT(distrusted_while_crossing, 0.8 * counts[VerdictReason::kDistrustedTrack]);
}

INSTANTIATE_TEST_SUITE_P(BothBackEnds, ObservationsTest,
                         testing::Values(BackendKind::kWindow, BackendKind::kFilter));

}  // namespace
}  // namespace haltere
