#include "haltere/simulator/simulated_rig.h"

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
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

// The first view, turned about the upright through a point behind its first camera.
Pose ExtrinsicInView(const SimulatorOptions& options, int camera) {
  const int per_view = options.stereo ? 2 : 1;
  const int view = camera / per_view;
  if (view == 0) return SimulatedExtrinsic(camera);
  const Pose T_imu_centre = SimulatedExtrinsic(0) * Pose{.position = {0, 0, -0.08}};
  const Pose turn{Exp(Vec3::UnitY() * (2 * std::numbers::pi * view / options.views))};
  return T_imu_centre * turn * T_imu_centre.Inverse() * SimulatedExtrinsic(camera % per_view);
}

CameraModel WithFieldOfView(CameraModel model, double field_of_view_deg) {
  if (field_of_view_deg == 0) return model;
  const double half_rad = field_of_view_deg * kRadiansPerDegree / 2;
  const std::optional<Vec2> edge = model.Project({std::sin(half_rad), 0, std::cos(half_rad)});
  if (!edge)
    throw InputError("this lens cannot see so wide a field_of_view_deg; try lens=equidistant");
  Vec<4> intrinsics = model.intrinsics();
  intrinsics.head<2>() *= model.width() / (2 * (edge->x() - intrinsics[2]));
  model.set_intrinsics(intrinsics);
  return model;
}

ImuIntrinsics SimulatedImuIntrinsics(const SimulatorOptions& options) {
  Random random(options.seed, RandomStream::kImuGains);
  const auto errors = [&] {
    Mat3 matrix =
        random.NormalVector<9>().cwiseSign().reshaped(3, 3) * (options.imu.gain_error / 2);
    matrix.diagonal() *= 2;
    return matrix;
  };
  ImuIntrinsics intrinsics;
  intrinsics.gyro += errors();
  intrinsics.accel += Mat3(errors().triangularView<Eigen::Lower>());
  if (options.rig) {
    const ImuIntrinsics& known = options.rig->imu_intrinsics;
    intrinsics = {intrinsics.gyro * known.gyro, intrinsics.accel * known.accel,
                  known.gyro_by_accel};
  }
  return intrinsics;
}

// Without its mask, which belongs to a recording.
CameraCalibration CameraOfGivenRig(const SimulatorOptions& options, int camera) {
  const CameraCalibration& given = options.rig->cameras[camera];
  return {WithFieldOfView(given.model, options.field_of_view_deg), given.T_imu_cam,
          options.readout_time_s > 0 ? options.readout_time_s : given.readout_time_s};
}

double KnownTimeOffsetS(const SimulatorOptions& options) {
  return options.rig ? options.rig->time_offset_s : 0;
}

}  // namespace

Quat MountingOf(const SimulatorOptions& options) {
  // So that a given rig's first camera looks ahead.
  if (options.rig)
    return SimulatedExtrinsic(0).rotation * options.rig->cameras[0].T_imu_cam.rotation.conjugate();
  if (!options.random_mounting) return Quat::Identity();
  return Quat(Random(options.seed, RandomStream::kMounting).NormalVector<4>()).normalized();
}

bool HasOtherTiming(const SimulatorOptions& options, int camera) {
  return camera >= (options.stereo && options.CameraCount() > 2 ? 2 : 1);
}

Calibration TrueCalibration(const SimulatorOptions& options) {
  Calibration calibration{{},
                          options.imu.noise,
                          KnownTimeOffsetS(options) + options.time_offset_s,
                          options.clock_drift,
                          SimulatedImuIntrinsics(options)};
  for (int camera = 0; camera < options.CameraCount(); ++camera) {
    if (options.rig) {
      calibration.cameras.push_back(CameraOfGivenRig(options, camera));
      continue;
    }
    calibration.cameras.push_back(
        {WithFieldOfView(SimulatedModel(options.lens, camera % 2), options.field_of_view_deg),
         options.random_mounting
             ? Pose{MountingOf(options)}.Inverse() * ExtrinsicInView(options, camera)
             : ExtrinsicInView(options, camera),
         options.readout_time_s});
  }
  calibration.cameras.front().depth_sigma = options.depth.sigma;
  for (int camera = 1; camera < options.CameraCount(); ++camera)
    SetStampShiftS(calibration, camera,
                   HasOtherTiming(options, camera) ? options.others.time_offset_s : 0);
  return calibration;
}

Calibration GivenCalibration(const SimulatorOptions& options) {
  const CalibrationErrorOptions& error = options.calibration_error;
  Random random(options.seed, RandomStream::kCalibration);
  Calibration calibration = TrueCalibration(options);
  calibration.time_offset_s = KnownTimeOffsetS(options);
  calibration.time_offset_drift = 0;
  for (int camera = 1; camera < options.CameraCount(); ++camera)
    SetStampShiftS(calibration, camera, 0);
  calibration.imu_intrinsics = options.rig ? options.rig->imu_intrinsics : ImuIntrinsics();
  for (CameraCalibration& camera : calibration.cameras) {
    Vec6 step;
    step.head<3>() = error.translation_m * random.Direction();
    step.tail<3>() = error.rotation_deg * kRadiansPerDegree * random.Direction();
    camera.T_imu_cam = camera.T_imu_cam.Plus(step);
    const Vec<4> signs = random.NormalVector<4>().cwiseSign();
    Vec<4> intrinsics = camera.model.intrinsics() + error.intrinsics_px * signs;
    intrinsics.head<2>() *= 1 + error.focal_share;
    camera.model.set_intrinsics(intrinsics);
    if (error.without_readout) camera.readout_time_s = 0;
  }
  return calibration;
}

}  // namespace haltere
