#include <algorithm>
#include <map>
#include <sstream>

#include <gmock/gmock.h>

#include "haltere/estimator/map/given_map.h"
#include "haltere/estimator/map/map_updater.h"
#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/geometry/pnp.h"

#include "estimator/filter/filter_fixture.h"
#include "estimator/simulated_run.h"
#include "support/input_error.h"
#include "support/numeric_jacobian.h"

namespace haltere {
namespace {

TEST(ColouredPoint, FusesAsTheClosedForm) {
  ColouredPoint point;
  point.FuseColour({100, 50, 20}, 16, 1, 2);
  EXPECT_EQ(point.rgb, Eigen::Vector3f(100, 50, 20));
  point.FuseColour({130, 80, 20}, 48, 3, 2);  // The stored variance has grown to 16 + 2^2 * 2.
  EXPECT_NEAR(point.rgb.x(), (100.0 / 24 + 130.0 / 48) / (1.0 / 24 + 1.0 / 48), 1e-4);
  EXPECT_NEAR(point.colour_variance, 1 / (1.0 / 24 + 1.0 / 48), 1e-4);
  point.FuseGrey(Luma(point.rgb) + 10, 16, 3, 2);
  EXPECT_TRUE(point.rgb.isApprox(Eigen::Vector3f(115, 65, 25)));
}

TEST(MapVisibility, AgreesWithRayCasting) {
  const Simulator simulator({.duration_s = 1});
  const MapUpdater updater({}, {simulator.Cloud(0.06)}, 0);
  const Pose T_world_cam = simulator.world().T_world_cam(0, 0, 0);
  const std::vector<VisiblePoint> visible =
      FindVisiblePoints(updater.map(), {simulator.calibration().cameras[0], {}, T_world_cam});
  const auto hidden = std::ranges::count_if(visible, [&](const VisiblePoint& point) {
    const Vec3 ray = updater.map()[point.handle].p_world.cast<double>() - T_world_cam.position;
    const auto hit = CastRay(simulator.world().scene.static_boxes(), T_world_cam.position, ray);
    return hit && hit->distance < 0.92;
  });
  EXPECT_GT(visible.size(), 5000);
  EXPECT_LT(hidden, visible.size() / 200);
}

TEST(MapResiduals, HaveTrueJacobians) {
  const CameraCalibration sensor{CameraModel(Lens::kPinhole, 64, 48, {50, 50, 32, 24})};
  const FilterState state{
      .rig = std::make_shared<CorrectedRig>(Calibration{{sensor}}),
      .clone_slots = 1,
      .clones = {{0, {Exp({0.1, 0, 0.2}), {0.1, 0, 0}}}},
      .submaps = {{{0, 0, 1}, {Exp({0, 0.02, 0}), {0.02, 0, 1}}, 0.01}},
      .landmarks = {
          {1, 0,
           AnchoredPoint(
               MeasuredBearing::FromPixel(sensor.model, {40, 30}).value_or(MeasuredBearing()),
               0.3)}}};
  Image ramp{64, 48};
  for (int i = 0; i < 64 * 48; ++i) ramp.grey.push_back(2 * (i % 64) + i / 64);
  const ColouredPoint point{.p_world = {0.5F, 0.2F, 3}, .colour_variance = 4};
  const LandmarkConstraint constraint =
      LandmarkConstraint::AtPoint(0, 0, {0.5, 0.2, 3}, 0.1 * Mat3::Identity());
  const Measurement measurement = [&](const FilterState& at) {
    const MapCamera camera(sensor, {}, at.clones[0].T_world_cam);
    return Linearization{ConstraintResidual(at, state, constraint),
                         MapColourResidual(at, camera, point, {&ramp}).value_or(ResidualBlock())};
  };
  ASSERT_EQ(StackedResiduals(measurement(state)).size(), 4);
  EXPECT_TRUE(MatchesCentralDifferences(
      StackedJacobian(measurement(state), state.Size()),
      [&](const VecX& step) {
        return StackedResiduals(measurement(StateStep(state, step).result()));
      },
      1e-3, 1e-3));
}

TEST(PnpRansac, FindsTheOutliersFromAPoorGuess) {
  const Simulator simulator({.duration_s = 0.05, .tracks = {.count = 60}});
  const SimulatedTracks tracks = simulator.Tracks();
  std::vector<SeenPoint> points;
  std::vector<bool> expected;
  for (const Feature& feature : tracks.frames[0].features[0]) {
    expected.push_back(feature.id % 3 != 0);
    const Vec2 pixel = feature.pixel + (expected.back() ? 0 : 20) * Vec2(1, feature.id % 2);
    points.push_back({tracks.points_world[feature.id],
                      MeasuredBearing::FromPixel(simulator.calibration().cameras[0].model, pixel)
                          .value_or(MeasuredBearing())});
  }
  const Pose guess = simulator.world().T_world_cam(0, 0, 0).Plus(Vec6::Constant(0.1));
  EXPECT_EQ(FindPnpInliers(points, std::vector<double>(points.size(), 3), guess), expected);
}

TEST(MapOptions, RefuseWhatDoesNotGoTogether) {
  using testing::HasSubstr;
  EXPECT_EQ(ParseStartPose("1, 2 3,0,0,0,1").value_or(Pose()).position, Vec3(1, 2, 3));
  for (const char* bad : {"1,2,3", "1,2,3,0,0,0,2", "1,2,3,0,0,0,1,5", "nan,2,3,0,0,0,1", "x"}) {
    EXPECT_THAT(InputErrorOf([&] { ParseStartPose(bad); }), HasSubstr("map.start_pose"));
  }
  EXPECT_THAT(InputErrorOf([] { CheckedMap({}, {{MapPoint()}}); }), HasSubstr("backend=filter"));
  OdometryOptions options = FilterDefaults();
  options.map.start_pose = "0,0,0,0,0,0,1";
  EXPECT_THAT(InputErrorOf([&] { CheckedMap(options, {}); }), HasSubstr("--map"));
}

class FlightInCloud : public testing::Test {
 protected:
  explicit FlightInCloud(double duration_s = 3, TimeSpan darkness = {},
                         SimulatedImuOptions imu = {})
      : simulator_({.duration_s = duration_s,
                    .frame_rate_hz = 10,
                    .faulty_frames = darkness,
                    .imu = imu,
                    .images = {.colour = true}}) {}

  SimulatedRun Run(bool coloured, const Vec6& start_error, OdometryOptions options) const {
    const Pose start = simulator_.true_states()[0].T_world_imu.Plus(start_error);
    std::ostringstream text;
    for (const double value : start.position) text << value << ' ';
    for (const double value : start.rotation.coeffs()) text << value << ' ';
    options.map.start_pose = text.str();
    Odometry odometry(options, simulator_.calibration(), {cloud_, coloured});
    return Feed(simulator_, odometry,
                [&](std::size_t i) { return odometry.AddTracks(frames_[i]); });
  }

  static double UnalignedErrorM(const SimulatedRun& run) {
    return (run.estimates.back().state.T_world_imu.position - run.truth.back().T_world_imu.position)
        .norm();
  }

  Simulator simulator_;
  std::vector<TrackedFrame> frames_ = TracksWithImages(simulator_);
  std::vector<MapPoint> cloud_ = simulator_.Cloud(0.05);
};

TEST_F(FlightInCloud, ColoursCorrectARoughStartAndEveryOptionCounts) {
  Vec6 start_error;
  start_error << 0.05, -0.05, 0.03, 0, 0, 0.02;
  const double usual_m = UnalignedErrorM(Run(true, start_error, FilterDefaults()));
  EXPECT_LT(usual_m, 0.02);
  for (const auto& [key, value] : {std::pair("map.photometric_update", "false"),
                                   {"map.reprojection_update", "false"},
                                   {"map.colouring", "false"},
                                   {"map.own_landmarks", "true"},
                                   {"map.upkeep_interval_s", "1"},
                                   {"map.track_radius_px", "100"},
                                   {"map.point_sigma_m", "0.02"},
                                   {"map.shared_sigma_m", "0.03"},
                                   {"map.cloud_kind", "landmarks"},
                                   {"map.image_sigma_grey", "20"},
                                   {"map.colour_walk_grey", "5"}}) {
    OdometryOptions options = FilterDefaults();
    OptionTable table;
    options.Declare(table);
    table.Set(key, value);
    const SimulatedRun run = Run(true, start_error, options);
    EXPECT_TRUE(UnalignedErrorM(run) != usual_m || run.map.size() > cloud_.size()) << key;
  }
}

TEST_F(FlightInCloud, EitherUpdateAloneAndPlainSurfacesCorrectARoughStart) {
  Vec6 start_error;
  start_error << 0.05, -0.05, 0.03, 0, 0, 0.02;
  const auto error_m = [&](bool coloured, bool reprojection, bool photometric) {
    OdometryOptions options = FilterDefaults();
    options.map = {.reprojection_update = reprojection, .photometric_update = photometric};
    return UnalignedErrorM(Run(coloured, start_error, options));
  };
  EXPECT_GT(error_m(true, false, false), 0.04);
  EXPECT_LT(error_m(true, true, false), 0.02);
  EXPECT_LT(error_m(true, false, true), 0.02);
  EXPECT_LT(error_m(false, true, true), 0.03);
}

class DarkFlightInCloud : public FlightInCloud {
 protected:
  DarkFlightInCloud() : FlightInCloud(6, {.start_s = 2.5, .duration_s = 1}, PoorImu()) {}

  static SimulatedImuOptions PoorImu() {
    SimulatedImuOptions imu;
    imu.noise.gyro_density = 0.02;
    imu.noise.accel_density = 0.05;
    return imu;
  }
};

TEST_F(DarkFlightInCloud, ColoursFindTheMapAgainAfterADrift) {
  OdometryOptions options = FilterDefaults();
  options.map.reprojection_update = false;
  EXPECT_LT(UnalignedErrorM(Run(true, Vec6::Zero(), options)), 0.025);
  options.map.photometric_update = false;
  EXPECT_GT(UnalignedErrorM(Run(true, Vec6::Zero(), options)), 0.05);
}

TEST(OwnMap, FindsItsLandmarksAgainAndNarrowsTheCovariance) {
  const Simulator simulator(
      {.duration_s = 22, .scene = SimulatedScene::kPlane, .frame_rate_hz = 5});
  FeatureTracker tracker({}, simulator.calibration());
  for (const ImuSample& sample : simulator.imu()) tracker.AddImu(sample);
  std::vector<TrackedFrame> frames;
  for (const TimeNs t_ns : simulator.frame_times_ns()) {
    frames.push_back(tracker.Track(simulator.Render(t_ns)));
    // No track lasts for more than four seconds, so only the map remembers.
    for (Feature& feature : frames.back().features[0])
      feature.id = 100 * feature.id + (std::ssize(frames) + feature.id % 20) / 20;
  }
  OdometryOptions options = FilterDefaults();
  const SimulatedRun plain = RunOnTracks(simulator, frames, options);
  options.map.own_landmarks = true;
  const SimulatedRun mapped = RunOnTracks(simulator, frames, options);
  const auto yaw_variance = [](const SimulatedRun& run) {
    return run.estimates.back().pose_covariance(5, 5);
  };
  EXPECT_LT(yaw_variance(mapped), 0.8 * yaw_variance(plain));
  const Vec3 error = mapped.FinalError().head<3>();
  EXPECT_LT(
      error.dot(mapped.estimates.back().pose_covariance.topLeftCorner<3, 3>().inverse() * error),
      16);
}

// Plain walls tell nothing of the height, so the flight must last until it has seen the floor.
class LongFlightInCloud : public FlightInCloud {
 protected:
  LongFlightInCloud() : FlightInCloud(8) {}
};

TEST_F(LongFlightInCloud, AnUncolouredCloudTakesOnTheTrueColours) {
  const SimulatedRun run = Run(false, Vec6::Zero(), FilterDefaults());
  ASSERT_EQ(run.map.size(), cloud_.size());
  const auto key = [](const MapPoint& point) {
    return std::array{point.p_world.x(), point.p_world.y(), point.p_world.z()};
  };
  std::map<std::array<float, 3>, std::array<std::uint8_t, 3>> truth;
  for (const MapPoint& point : cloud_) truth[key(point)] = point.rgb;
  std::vector<int> errors;
  for (const MapPoint& point : run.map) {
    if (point.rgb == std::array<std::uint8_t, 3>{128, 128, 128}) continue;
    for (int i = 0; i < 3; ++i) errors.push_back(std::abs(point.rgb[i] - truth.at(key(point))[i]));
  }
  ASSERT_GT(errors.size(), 30000);
  std::ranges::sort(errors);
  EXPECT_LT(errors[errors.size() / 2], 10);  // Unrelated colours differ by about 45.
}

}  // namespace
}  // namespace haltere
