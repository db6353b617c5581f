#include "haltere/feature_tracker/feature_tracker.h"

#include <cmath>
#include <span>
#include <string>
#include <utility>

#include <gmock/gmock.h>

#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/rig_files/calibration_reader.h"

#include "feature_tracker/tracked_flight.h"
#include "support/input_error.h"
#include "support/shared_data.h"
#include "support/wave_texture.h"

namespace haltere {
namespace {

using testing::HasSubstr;

ImagePtr BlackLike(const ImagePtr& image) {
  return std::make_shared<Image>(
      Image{image->width, image->height, std::vector<std::uint8_t>(image->grey.size())});
}

Calibration PinholeRig(int width, int height) {
  return {{{CameraModel(Lens::kPinhole, width, height,
                        Vec<4>(2000, 2000, width / 2.0, height / 2.0))}}};
}

TEST(FeatureTracker, DoesNotDriftAsFrameToFrameTrackingDoes) {
  const RenderedFlight flight({.images = {.exposure_drift = 0.3}}, 25);
  const TrackedFrames tracked = flight.TrackWith();
  EXPECT_GT(CountSurvivors(tracked), 50);
  EXPECT_LT(flight.FinalErrorPx(tracked, 0, 0.5), 0.1);
  EXPECT_LT(flight.FinalErrorPx(tracked, 0, 0.9), 0.5);
  EXPECT_GT(flight.FinalErrorPx(flight.TrackWith({.affine_refinement = false}), 0, 0.5),
            2 * flight.FinalErrorPx(tracked, 0, 0.5));
}

TEST(FeatureTracker, WorksWithOpenCvsFlowAndWithAFisheye) {
  const RenderedFlight flight({.lens = Lens::kDoubleSphere}, 10);
  for (const FlowMethod flow : {FlowMethod::kNative, FlowMethod::kOpenCv}) {
    const TrackedFrames tracked = flight.TrackWith({.flow = flow});
    EXPECT_GT(CountSurvivors(tracked), 100);
    EXPECT_LT(flight.FinalErrorPx(tracked, 0, 0.5), 0.1);
  }
}

TEST(FeatureTracker, IsNotHarmedByAWrongExtrinsicAndClock) {
  RenderedFlight flight({}, 12);
  const int survivors = CountSurvivors(flight.TrackWith());
  flight.calibration.cameras[0].T_imu_cam.rotation *= Exp({2, 1, 0});
  flight.calibration.time_offset_s = 0.2;
  EXPECT_GT(CountSurvivors(flight.TrackWith()), 0.9 * survivors);
}

TEST(FeatureTracker, FollowsAJerkByTheGyroOrByItsPyramid) {
  const auto survivors = [](const TrackerOptions& options, double shift_px) {
    FeatureTracker tracker(options, PinholeRig(400, 300));
    for (const TimeNs t_ns : {0, 50'000'000})
      tracker.AddImu({t_ns, Vec3(0, -shift_px / 2000 / 0.05, 0)});
    const TrackedFrame first = tracker.Track({0, {WaveImage(400, 300)}});
    return CountSurvivors(
        {first, tracker.Track({50'000'000, {WaveImage(400, 300, {.shift = {shift_px, 0}})}})});
  };
  EXPECT_GT(survivors({}, 90), 110);
  EXPECT_LT(survivors({.gyro_prediction = false}, 90), 20);
  EXPECT_GT(survivors({.gyro_prediction = false}, 15), 150);
  EXPECT_LT(survivors({.pyramid_levels = 1, .gyro_prediction = false}, 15), 20);
}

TEST(FeatureTracker, RenewsPatchesThroughAZoomWithoutDrifting) {
  const Vec2 centre(200, 150);
  FeatureTracker tracker({}, PinholeRig(400, 300));
  TrackedFrames tracked;
  double zoom = 1;
  for (int frame = 0; frame < 30; ++frame) {
    zoom = std::pow(1.03, frame);
    const TextureView view{.shift = centre - zoom * centre, .linear = zoom * Mat2::Identity()};
    tracked.push_back(tracker.Track({frame * TimeNs{50'000'000}, {WaveImage(400, 300, view)}}));
  }
  EXPECT_GT(CountSurvivors(tracked), 15);
  for (const Feature& first : tracked.front().features[0]) {
    if (const Feature* last = FindFeature(tracked.back().features[0], first.id)) {
      EXPECT_LT((last->pixel - centre - zoom * (first.pixel - centre)).norm(), 0.3);
    }
  }
}

TEST(FeatureTracker, ObeysItsLimitsAndTheMask) {
  RenderedFlight flight({}, 8);
  EXPECT_EQ(flight.TrackWith({.max_features = 50})[0].features[0].size(), 50);
  EXPECT_LT(flight.TrackWith({.min_distance_px = 100})[0].features[0].size(), 45);
  EXPECT_GT(CountSurvivors(flight.TrackWith({.max_epipolar_px = 100})),
            CountSurvivors(flight.TrackWith({.max_epipolar_px = 0.2})));

  Image mask = *BlackLike(flight.frames[0].images[0]);
  std::fill(mask.grey.begin(), mask.grey.begin() + 200 * mask.width, 255);
  flight.calibration.cameras[0].mask = std::make_shared<Image>(mask);
  for (const TrackedFrame& frame : flight.TrackWith()) {
    EXPECT_GT(frame.features[0].size(), 60);
    for (const Feature& feature : frame.features[0]) EXPECT_LT(feature.pixel.y(), 192);
  }
}

TEST(FeatureTracker, EndsEveryTrackAtABlackMissingOrForeignFrame) {
  RenderedFlight flight({}, 6);
  const ImagePtr image = flight.frames[3].images[0];
  for (const ImagePtr& fault :
       {BlackLike(image), ImagePtr(), WaveImage(image->width, image->height)}) {
    flight.frames[3].images[0] = fault;
    const TrackedFrames tracked = flight.TrackWith();
    EXPECT_EQ(CountShared(tracked[2].features[0], tracked[3].features[0]), 0);
    EXPECT_GT(CountShared(tracked[4].features[0], tracked[5].features[0]), 140);
  }
}

TEST(FeatureTracker, KeepsNoWrongTrackThroughBlurredFrames) {
  const RenderedFlight flight({.frame_fault = FrameFault::kBlurred, .faulty_frames = {0.12, 0.15}},
                              10);
  const TrackedFrames tracked = flight.TrackWith();
  EXPECT_GT(CountShared(tracked[8].features[0], tracked[9].features[0]), 140);
  EXPECT_LT(flight.FinalErrorPx(tracked, 0, 0.9), 0.5);
}

TEST(FeatureTracker, RepeatsItselfWithRoundedPixelsInOrderOfId) {
  const RenderedFlight flight({.stereo = true}, 5);
  const TrackedFrame once = flight.TrackWith().back();
  const TrackedFrame again = flight.TrackWith().back();
  for (int camera = 0; camera < 2; ++camera) {
    ASSERT_EQ(once.features[camera].size(), again.features[camera].size());
    TrackId previous_id = -1;
    for (std::size_t i = 0; i < once.features[camera].size(); ++i) {
      const Feature& feature = once.features[camera][i];
      EXPECT_EQ(feature.pixel, again.features[camera][i].pixel);
      EXPECT_EQ(feature.pixel.x(), std::stod(std::to_string(feature.pixel.x())));
      EXPECT_GT(feature.id, std::exchange(previous_id, feature.id));
    }
  }
}

TEST(StereoTracker, FollowsTheSamePointsInBothCamerasEvenIfPoorlyCalibrated) {
  RenderedFlight flight({.stereo = true}, 12);
  for (const double error_deg : {0, 3}) {
    flight.calibration.cameras[1].T_imu_cam.rotation *=
        Exp(error_deg * kRadiansPerDegree * Vec3(0.8, 0.6, 0));
    const TrackedFrames tracked = flight.TrackWith();
    const std::vector<Feature>& left = tracked.back().features[0];
    const std::vector<Feature>& right = tracked.back().features[1];
    EXPECT_GT(tracked[0].features[1].size(), 100) << error_deg;
    EXPECT_GT(right.size(), 130) << error_deg;
    EXPECT_EQ(CountShared(left, right), right.size());
    EXPECT_LT(flight.FinalErrorPx(tracked, 1, 0.5), 0.1);
    EXPECT_LT(flight.FinalErrorPx(tracked, 1, 0.9), 0.5);
  }
}

TEST(StereoTracker, CarriesOnWithEitherCameraAndResumes) {
  RenderedFlight flight({.stereo = true}, 8);
  const std::vector<Frame> complete = flight.frames;
  for (const int blind : {0, 1}) {
    for (const ImagePtr& fault : {ImagePtr(), BlackLike(complete[0].images[0])}) {
      flight.frames = complete;
      for (const int frame : {2, 3, 4}) flight.frames[frame].images[blind] = fault;
      const TrackedFrames tracked = flight.TrackWith();
      EXPECT_THAT(tracked[4].features[blind], testing::IsEmpty());
      EXPECT_GT(tracked[4].features[1 - blind].size(), 160);
      EXPECT_GT(CountShared(tracked[1].features[blind], tracked[5].features[blind]), 90);
      EXPECT_LT(flight.FinalErrorPx(tracked, blind, 0.5), 0.1);
    }
  }
}

TEST(FeatureTracker, TakesTinyImagesAndRefusesWrongInput) {
  for (const int side : {1, 5, 31}) {
    FeatureTracker tiny({.pyramid_levels = 8}, PinholeRig(side, side));
    for (const TimeNs t_ns : {0, 1})
      EXPECT_LE(tiny.Track({t_ns, {WaveImage(side, side)}}).features[0].size(), 1);
  }
  Calibration rig = PinholeRig(64, 48);
  FeatureTracker tracker({}, rig);
  EXPECT_THAT(InputErrorOf([&] {
                tracker.Track({0, {WaveImage(48, 64)}});
              }),
              HasSubstr("image of cam0 is 48x64"));
  tracker.Track({5, {WaveImage(64, 48)}});
  EXPECT_THAT(InputErrorOf([&] { tracker.Track({5}); }), HasSubstr("not later"));
  EXPECT_THAT(InputErrorOf([&] { return FeatureTracker({.max_features = 0}, rig); }),
              HasSubstr("max_features"));
  rig.cameras[0].mask = WaveImage(8, 8);
  EXPECT_THAT(InputErrorOf([&] { return FeatureTracker({}, rig); }), HasSubstr("mask of cam0"));
}

using RealStereoTracks = SharedDataTest;

TEST_F(RealStereoTracks, LastAndAreMatched) {
  const std::filesystem::path root = SharedData() / "euroc_mh01_stereo/mav0";
  const Calibration calibration = ReadCalibration(Sequence::Open(root), {0, 1});
  std::vector<std::filesystem::path> files(std::filesystem::directory_iterator(root / "cam0/data"),
                                           {});
  std::sort(files.begin(), files.end());
  const ImageReader reader;
  FeatureTracker tracker({}, calibration);
  TrackedFrames tracked;
  for (const std::filesystem::path& file : std::span(files).first(60)) {
    tracked.push_back(
        tracker.Track({std::stoll(file.stem()),
                       {reader.Read(file), reader.Read(root / "cam1/data" / file.filename())}}));
    EXPECT_GT(tracked.back().features[1].size(), 70);
  }
  EXPECT_GT(CountShared(tracked[49].features[0], tracked[59].features[0]), 60);
}

}  // namespace
}  // namespace haltere
