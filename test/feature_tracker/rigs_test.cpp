#include <map>
#include <set>

#include <gtest/gtest.h>

#include "haltere/core/camera_overlap.h"
#include "haltere/core/track_lists.h"
#include "haltere/feature_tracker/depth_sampling.h"
#include "haltere/feature_tracker/feature_budget.h"
#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

CameraCalibration PinholeTurnedBy(double yaw_deg, double focal_px = 300) {
  return {CameraModel(Lens::kPinhole, 512, 384, {focal_px, focal_px, 255.5, 191.5}),
          {Exp({0, yaw_deg * kRadiansPerDegree, 0})}};
}

TEST(CameraOverlap, FollowsFromTheCalibration) {
  EXPECT_NEAR(OverlapShare(PinholeTurnedBy(0), PinholeTurnedBy(40.5)), 0.5, 0.06);
  EXPECT_EQ(OverlapGroups({PinholeTurnedBy(0), PinholeTurnedBy(180), PinholeTurnedBy(100),
                           PinholeTurnedBy(50)}),
            (std::vector<std::vector<int>>{{0, 2, 3}, {1}}));
}

TEST(FeatureBudget, GoesBySolidAngleAndToThoseWhoCanUseIt) {
  const auto solid_angle = [](double focal_px) {
    return std::asin(std::sin(std::atan(256 / focal_px)) * std::sin(std::atan(192 / focal_px)));
  };
  FeatureBudget budget(300, {PinholeTurnedBy(0), PinholeTurnedBy(180, 220), PinholeTurnedBy(1)});
  const int narrow = budget.Claim(0, {}, 0).count;
  const CornerQuota wide = budget.Claim(1, {}, 0);
  EXPECT_NEAR(narrow + wide.count, 300, 1);
  EXPECT_NEAR(1.0 * wide.count / narrow, solid_angle(220) / solid_angle(300), 0.03);
  EXPECT_EQ(budget.Claim(2, 0b1, 0).count, 0);
  budget.Claim(0, {}, 0);
  budget.Claim(1, {}, wide.count);
  budget.Settle();
  EXPECT_EQ(budget.Claim(1, {}, wide.count).count, 300);
}

TEST(FeatureBudget, GivesACompressedRimMoreThanItsArea) {
  const CameraModel model(Lens::kEquidistant, 512, 512, {220, 220, 255.5, 255.5}, {-0.12, 0, 0, 0});
  const std::vector<double> by_cell = FeatureBudget(180, {{model}}).Claim(0, {}, 0).by_cell;
  EXPECT_GT(by_cell.at(3 * 8 + 1), by_cell.at(3 * 8 + 3));
  EXPECT_EQ(by_cell.at(0), 0);  // Outside the image's circle.
}

TEST(RigTracker, PassesTracksBetweenViewsAndKeepsToTheBudget) {
  const Calibration rig{{PinholeTurnedBy(0), PinholeTurnedBy(50)}};
  const Simulator simulator({.duration_s = 4, .stereo = true, .frame_rate_hz = 10, .rig = rig});
  const Calibration& calibration = simulator.calibration();
  FeatureTracker tracker({}, calibration);
  for (const ImuSample& sample : simulator.imu()) tracker.AddImu(sample);
  std::map<TrackId, int> born_in;
  std::set<TrackId> handed_over;
  for (const TimeNs t_ns : simulator.frame_times_ns()) {
    const TrackedFrame tracks = tracker.Track(simulator.Render(t_ns));
    EXPECT_LT(DistinctFeatures(tracks).size(), 1.2 * TrackerOptions().max_features);
    for (const int camera : {0, 1}) {
      EXPECT_GT(OwnFeatures(tracks, camera).size(), 30);
      for (const Feature& feature : tracks.features[camera]) {
        const bool is_alone = FindFeature(tracks.features[1 - camera], feature.id) == nullptr;
        if (born_in.try_emplace(feature.id, camera).first->second != camera && is_alone)
          handed_over.insert(feature.id);
      }
    }
  }
  EXPECT_GE(handed_over.size(), 5);
}

TEST(DepthSampling, FollowsASlopeAndRefusesEdgesAndHoles) {
  Image image{40, 10};
  const auto slope_m = [](double x) { return 1 / (0.5 + 0.004 * x); };
  for (int i = 0; i < 400; ++i)
    image.depth_mm.push_back(i % 40 < 20 ? std::lround(1000 * slope_m(i % 40)) : 3000);
  EXPECT_NEAR(SampleDepthM(image, {10.4, 5}, 0.002), slope_m(10.4), 1e-3);
  EXPECT_EQ(SampleDepthM(image, {19.6, 5}, 0.002), 0);
  image.depth_mm[5 * 40 + 30] = 0;
  EXPECT_NEAR(SampleDepthM(image, {30, 5}, 0.002), 3, 1e-9);
  std::fill_n(&image.depth_mm[3 * 40 + 28], 5, 0);
  EXPECT_EQ(SampleDepthM(image, {30, 5}, 0.002), 0);
}

}  // namespace
}  // namespace haltere
