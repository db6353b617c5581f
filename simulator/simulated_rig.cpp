#include "haltere/simulator/simulated_rig.h"

#include "haltere/simulator/random.h"

namespace haltere {
namespace {

CameraModel SimulatedModel(Lens lens, int camera) {
  const Vec2 centre = camera == 0 ? Vec2(367.2, 248.4) : Vec2(380.0, 255.2);
  const auto model = [&](double focal_px, std::vector<double> coefficients) {
    const Vec<4> intrinsics(focal_px - camera, focal_px - camera - 1.3, centre.x(), centre.y());
    return CameraModel(lens, 752, 480, intrinsics, std::move(coefficients));
  };
  switch (lens) {
    case Lens::kRadialTangential:
      return model(458.6, {-0.2834, 0.074, 1.9e-4, 1.8e-5});
    case Lens::kEquidistant:  // The corners lie more than 90 degrees off the axis.
      return model(250, {0.003, 0.001, -0.002, 0.0002});
    case Lens::kFov:
      return model(380, {0.92});
    case Lens::kUnified:
      return model(620, {1.1, -0.05, 0.01, 2e-4, -1e-4});
    case Lens::kExtendedUnified:
      return model(300, {0.6, 1.05});
    case Lens::kDoubleSphere:
      return model(250, {-0.2, 0.58});
    default:
      return model(458.6, {});
  }
}

Pose SimulatedExtrinsic(int camera) {
  if (camera == 0) return {Exp({-0.017, 0.023, 1.556}), {-0.0216, -0.0647, 0.0098}};
  return {Exp({-0.006, 0.034, 1.558}), {-0.0198, 0.0454, 0.0079}};
}

}  // namespace

Calibration TrueCalibration(const SimulatorOptions& options) {
  Calibration calibration{{}, options.imu.noise, options.time_offset_s};
  for (int camera = 0; camera < (options.stereo ? 2 : 1); ++camera) {
    calibration.cameras.push_back(
        {SimulatedModel(options.lens, camera), SimulatedExtrinsic(camera), options.readout_time_s});
  }
  return calibration;
}

Calibration GivenCalibration(const SimulatorOptions& options) {
  const CalibrationErrorOptions& error = options.calibration_error;
  Random random(options.seed, RandomStream::kCalibration);
  Calibration calibration = TrueCalibration(options);
  calibration.time_offset_s = 0;
  for (CameraCalibration& camera : calibration.cameras) {
    Vec6 step;
    step.head<3>() = error.translation_m * random.Direction();
    step.tail<3>() = error.rotation_deg * kRadiansPerDegree * random.Direction();
    camera.T_imu_cam = camera.T_imu_cam.Plus(step);
    const Vec<4> signs = random.NormalVector<4>().cwiseSign();
    camera.model.set_intrinsics(camera.model.intrinsics() + error.intrinsics_px * signs);
  }
  return calibration;
}

}  // namespace haltere
