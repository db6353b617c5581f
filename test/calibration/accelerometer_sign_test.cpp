#include <gmock/gmock.h>

#include "haltere/calibration/calibrator.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

TEST(AccelerometerSign, IsFoundAndGetsItsSetting) {
  const Simulator simulator({.duration_s = 12, .tracks = {.count = 60}});
  CalibrationTask task{.imu = simulator.imu(), .lens = Lens::kRadialTangential};
  for (ImuSample& sample : task.imu) sample.accel = -sample.accel;
  const CameraModel& model = simulator.calibration().cameras[0].model;
  task.start.cameras = {{CameraModel(Lens::kPinhole, model.width(), model.height(), {1, 1, 0, 0})}};
  task.track = [&](const TrackingRequest&) { return simulator.Tracks().frames; };
  const CalibrationOutcome outcome = Calibrate(task);
  EXPECT_FALSE(outcome.calibration);
  EXPECT_THAT(outcome.shortcomings.at(0).cure, testing::HasSubstr("imu.accel_axes=-x,-y,-z"));
}

}  // namespace
}  // namespace haltere
