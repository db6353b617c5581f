#include "haltere/calibration/calibrator.h"

#include <gmock/gmock.h>

#include "haltere/calibration/lens_conversion.h"
#include "haltere/core/camera_list.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

using testing::HasSubstr;

// Tells the calibrator nothing but the size of the images.
CalibrationOutcome CalibrateFromNothing(const Simulator& simulator,
                                        std::optional<Lens> lens = std::nullopt) {
  CalibrationTask task{.imu = simulator.imu(), .lens = lens};
  for (const CameraCalibration& camera : simulator.calibration().cameras) {
    task.start.cameras.push_back(
        {CameraModel(Lens::kPinhole, camera.model.width(), camera.model.height(), {1, 1, 0, 0})});
  }
  task.track = [&](const TrackingRequest& request) {
    std::vector<TrackedFrame> frames = simulator.Tracks().frames;
    for (TrackedFrame& frame : frames)
      std::swap(frame.features[0], frame.features[NumberOf(request.calibration.cameras, 0)]);
    return frames;
  };
  return Calibrate(task);
}

void ExpectNearTruth(const Calibration& found, const Calibration& truth) {
  EXPECT_NEAR(found.time_offset_s, truth.time_offset_s, 1e-3);
  EXPECT_NEAR(found.imu_noise.gyro_density / truth.imu_noise.gyro_density, 1, 0.2);
  EXPECT_NEAR(found.imu_noise.accel_density / truth.imu_noise.accel_density, 1, 0.2);
  for (std::size_t i = 0; i < truth.cameras.size(); ++i) {
    const CameraCalibration& camera = found.cameras.at(i);
    EXPECT_NEAR(camera.model.PixelsPerRadian() / truth.cameras[i].model.PixelsPerRadian(), 1, 0.01);
    EXPECT_NEAR(camera.readout_time_s, truth.cameras[i].readout_time_s, 2e-3);
    const Vec6 error = camera.T_imu_cam.Minus(truth.cameras[i].T_imu_cam);
    EXPECT_LT(error.head<3>().norm(), 0.015);
    EXPECT_LT(error.tail<3>().norm(), 0.3 * kRadiansPerDegree);
  }
}

TEST(Calibrator, FindsThreeCamerasWithNoViewInCommon) {
  const Simulator simulator({.duration_s = 15, .tracks = {.count = 80}, .views = 3});
  const CalibrationOutcome outcome = CalibrateFromNothing(simulator, Lens::kRadialTangential);
  ASSERT_TRUE(outcome.calibration) << outcome.shortcomings.at(0).what;
  ExpectNearTruth(outcome.calibration.value_or(Calibration()), simulator.true_calibration());
}

TEST(Calibrator, FindsAFisheyeWithARollingShutterInAnyMounting) {
  const Simulator simulator({.duration_s = 15,
                             .lens = Lens::kEquidistant,
                             .field_of_view_deg = 170,
                             .random_mounting = true,
                             .time_offset_s = -0.12,
                             .readout_time_s = 0.02,
                             .tracks = {.count = 80}});
  const CalibrationOutcome outcome = CalibrateFromNothing(simulator);
  ExpectNearTruth(outcome.calibration.value(), simulator.true_calibration());
  EXPECT_EQ(outcome.calibration.value().cameras[0].model.lens(), Lens::kEquidistant);
  ASSERT_GT(outcome.residuals.at(0).covered_share, 0.9);
  for (const ResidualField::Cell& cell : outcome.residuals[0].cells) EXPECT_LT(cell.rms_px, 0.6);
}

TEST(Calibrator, FindsAStereoPair) {
  const Simulator simulator(
      {.duration_s = 15, .stereo = true, .time_offset_s = 0.03, .tracks = {.count = 80}});
  ExpectNearTruth(CalibrateFromNothing(simulator, Lens::kRadialTangential).calibration.value(),
                  simulator.true_calibration());
}

TEST(Calibrator, SaysWhatRestAndAStraightLineLack) {
  for (const SimulatedMotion motion :
       {SimulatedMotion::kRest, SimulatedMotion::kConstantVelocity}) {
    const CalibrationOutcome outcome = CalibrateFromNothing(Simulator({.motion = motion}));
    EXPECT_FALSE(outcome.calibration);
    EXPECT_THAT(outcome.shortcomings.at(0).cure, HasSubstr("turn the rig"));
  }
}

TEST(Calibrator, GivesNoGuessForATooShortOrUnsynchronizedRecording) {
  for (const SimulatorOptions& options :
       {SimulatorOptions{.duration_s = 2.5},
        SimulatorOptions{.duration_s = 8, .time_offset_s = 0.9}}) {
    const CalibrationOutcome outcome = CalibrateFromNothing(Simulator(options));
    EXPECT_FALSE(outcome.calibration);
    EXPECT_TRUE(std::ranges::any_of(outcome.shortcomings, &Shortcoming::is_fatal));
  }
}

TEST(LensConversion, FitsEachKindToAModerateLensButNoRadtanToAFisheye) {
  const CameraModel moderate(Lens::kEquidistant, 640, 480, {450, 450, 320, 240}, {0.05, 0, 0, 0});
  const Vec3 ray = moderate.Unproject({50, 60}).value();
  for (const Lens kind : {Lens::kRadialTangential, Lens::kFov, Lens::kUnified,
                          Lens::kExtendedUnified, Lens::kDoubleSphere}) {
    EXPECT_LT((ConvertLens(kind, moderate).value().Project(ray).value() - Vec2(50, 60)).norm(), 1);
  }
  EXPECT_FALSE(ConvertLens(Lens::kRadialTangential,
                           {Lens::kEquidistant, 640, 480, {200, 200, 320, 240}, {0, 0, 0, 0}}));
}

}  // namespace
}  // namespace haltere
