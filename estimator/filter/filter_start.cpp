#include "haltere/estimator/filter/filter_start.h"

#include <algorithm>

#include "haltere/estimator/stereo_baseline.h"

namespace haltere {
namespace {

VecX StartSigmas(const OnlineCalibrationOptions& calibrate, int cameras,
                 double accel_bias_sigma_mps2) {
  constexpr double kTiltRad = 0.05;
  constexpr double kSpeedMps = 0.5;
  constexpr double kGyroBias = 0.03;
  VecX sigmas = VecX::Zero(FilterState::kClones);
  sigmas.segment<2>(NavState::kRotation).setConstant(kTiltRad);
  sigmas.segment<3>(NavState::kVelocity).setConstant(kSpeedMps);
  sigmas.segment<3>(NavState::kGyroBias).setConstant(kGyroBias);
  sigmas.segment<3>(NavState::kAccelBias).setConstant(accel_bias_sigma_mps2);
  for (int camera = 0; camera < cameras; ++camera) {
    if (calibrate.extrinsics) {
      sigmas.segment<6>(camera == 0 ? FilterState::kExtrinsic : FilterState::kStereo)
          << Vec3::Constant(calibrate.translation_sigma_m),
          Vec3::Constant(calibrate.rotation_sigma_deg * kRadiansPerDegree);
    }
    if (calibrate.intrinsics) {
      sigmas.segment<4>(FilterState::IntrinsicsColumn(camera))
          .setConstant(calibrate.intrinsics_sigma_px);
    }
  }
  if (calibrate.time_offset) sigmas[FilterState::kTimeOffset] = calibrate.time_offset_sigma_s;
  return sigmas;
}

}  // namespace

KalmanFilter MakeFilter(const OdometryOptions& options, const Initialization& initialization,
                        const NavState& start) {
  const Calibration& calibration = initialization.calibration;
  const int cameras = static_cast<int>(calibration.cameras.size());
  FilterState state{.nav = start,
                    .T_imu_cam0 = calibration.cameras.front().T_imu_cam,
                    .time_offset_s = calibration.time_offset_s,
                    .clone_slots = options.filter.clones};
  state.T_cam0_cam1 = state.T_imu_cam0.Inverse() * calibration.cameras.back().T_imu_cam;
  for (int camera = 0; camera < cameras; ++camera) {
    state.intrinsics[camera] = calibration.cameras[camera].model.intrinsics();
  }
  return {std::move(state),
          StartSigmas(options.calibrate, cameras, initialization.accel_bias_sigma_mps2)
              .cwiseAbs2()
              .asDiagonal(),
          options.filter.landmarks,
          {options.filter.iterations, options.filter.invariant_error}};
}

std::vector<const InitialFrame*> SpreadFrames(const Initialization& initialization, int count) {
  const int available = static_cast<int>(initialization.frames.size());
  const int taken = std::min(count, available);
  std::vector<const InitialFrame*> frames;
  frames.reserve(taken);
  for (int i = 0; i < taken; ++i) {
    frames.push_back(&initialization.frames[i * (available - 1) / std::max(1, taken - 1)]);
  }
  return frames;
}

FilterState WithInitialPoses(FilterState replayed, const Initialization& initialization) {
  const std::vector<const InitialFrame*> frames =
      SpreadFrames(initialization, static_cast<int>(replayed.clones.size()));
  const auto T_initial_cam = [&](std::size_t i) {
    return frames[i]->state.T_world_imu * replayed.T_imu_cam0;
  };
  const Pose T_world_initial = replayed.clones.front().T_world_cam * T_initial_cam(0).Inverse();
  for (std::size_t i = 1; i < frames.size(); ++i) {
    replayed.clones[i].T_world_cam = T_world_initial * T_initial_cam(i);
  }
  return replayed;
}

void CopyCalibration(const FilterState& state, Calibration& calibration) {
  calibration.time_offset_s = state.time_offset_s;
  for (std::size_t camera = 0; camera < calibration.cameras.size(); ++camera) {
    calibration.cameras[camera].T_imu_cam =
        camera == 0 ? state.T_imu_cam0 : state.T_imu_cam0 * state.T_cam0_cam1;
    calibration.cameras[camera].model.set_intrinsics(state.intrinsics[camera]);
  }
}

std::vector<PastView> PathOf(const FilterState& state) {
  std::vector<PastView> path;
  path.reserve(state.clones.size());
  for (const Clone& clone : state.clones) path.push_back({clone.stamp_ns, clone.T_world_cam});
  return path;
}

void HoldConfirmedBaseline(const Calibration& given, KalmanFilter& filter) {
  const Pose T_cam0_cam1 =
      given.cameras.front().T_imu_cam.Inverse() * given.cameras.back().T_imu_cam;
  if (!ConfirmsStereoCalibration(filter.state().T_cam0_cam1, T_cam0_cam1)) return;
  const Vec3 along = T_cam0_cam1.position.normalized() / kBaselineSigmaM;
  filter.Update([&](const FilterState& state) {
    const double stretch = along.dot(state.T_cam0_cam1.position - T_cam0_cam1.position);
    ResidualBlock block(VecX::Constant(1, stretch), {{FilterState::kStereo, 3}});
    block.jacobian = along.transpose();
    return Linearization{block};
  });
}

}  // namespace haltere
