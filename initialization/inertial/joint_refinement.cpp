#include "haltere/initialization/inertial/joint_refinement.h"

#include <cmath>

#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/user/bundle_user_factors.h"
#include "haltere/initialization/vision/bundle_adjustment.h"

namespace haltere {
namespace {

Bundle BundleOf(const InertialScene& estimate, const ImuBuffer& imu) {
  const SfmScene& scene = estimate.scene;
  Calibration calibration = scene.rig;
  calibration.time_offset_s = estimate.time_offset_s;
  for (CameraCalibration& camera : calibration.cameras)
    camera.T_imu_cam = estimate.T_imu_cam * camera.T_imu_cam;
  Bundle bundle(CorrectedRig(calibration), SettingsOf(scene));
  for (int frame = 0; frame < scene.frame_count(); ++frame)
    bundle.AddKeyframe({scene.stamps_ns[frame]}, estimate.states[frame], imu, scene.stamps_ns[0]);
  bundle.landmarks = scene.tracks;
  return bundle;
}

void AddInertialFactors(const InertialScene& estimate, Bundle& bundle) {
  constexpr double kGyroBiasSigmaRadps = 0.1;
  constexpr double kExtrinsicSigmaRad = 1 * kRadiansPerDegree;
  constexpr double kTimeOffsetSigmaS = 0.005;
  constexpr double kGaugeSigma = 1e-4;
  for (int frame = 1; frame < bundle.frames(); ++frame) {
    const PreintegratedImu& imu = estimate.imu[frame - 1];
    bundle.graph.factors.push_back(
        std::make_shared<const ImuFactor>(bundle.KeysOf(frame - 1), bundle.KeysOf(frame),
                                          bundle.rig.layout().Gains().key, imu, imu.gains));
  }
  Values& values = bundle.graph.values;
  values[bundle.KeysOf(0).pose].prior_sigmas << Vec3::Constant(kGaugeSigma), HUGE_VAL, HUGE_VAL,
      kGaugeSigma;
  Variable& motion = values[bundle.KeysOf(0).motion];
  motion.prior_mean.setZero();
  motion.prior_sigmas.tail<6>() << Vec3::Constant(kGyroBiasSigmaRadps),
      Vec3::Constant(estimate.accel_bias_sigma);
  VecX& mount_sigmas = values[RigLayout::Mount().key].prior_sigmas;
  mount_sigmas[GeometryAt::kTimeOffset] = kTimeOffsetSigmaS;
  mount_sigmas.tail<3>().setConstant(kExtrinsicSigmaRad);
}

// Of the logarithm of the positions' root-mean-square distance from their mean. The covariance
// begins with the poses.
double LogExtentVariance(const std::vector<NavState>& states, const MatX& covariance) {
  Vec3 mean = Vec3::Zero();
  for (const NavState& state : states)
    mean += state.T_world_imu.position / static_cast<double>(states.size());
  VecX gradient = VecX::Zero(covariance.rows());
  for (Eigen::Index i = 0; i < std::ssize(states); ++i)
    gradient.segment<3>(6 * i) = states[i].T_world_imu.position - mean;
  gradient /= gradient.squaredNorm();
  return gradient.dot(covariance * gradient);
}

}  // namespace

StartQuality RefineJointly(InertialScene& estimate, const ImuBuffer& imu, const UserInputs* user) {
  constexpr int kSteps = 8;
  Bundle bundle = BundleOf(estimate, imu);
  const double visual_cost = LandmarkFactor(bundle).Cost(bundle.graph.values);
  AddInertialFactors(estimate, bundle);
  if (user != nullptr)
    BundleUserFactors().AddRelative({bundle, *user, imu, estimate.scene.rig.imu_noise});
  Keys judged;
  judged.reserve(bundle.frames() + 1);
  for (int frame = 0; frame < bundle.frames(); ++frame) judged.push_back(bundle.KeysOf(frame).pose);
  judged.push_back(bundle.KeysOf(bundle.frames() - 1).motion);
  const SolveSummary summary = Minimize(
      bundle, {.name = "start", .steps = kSteps, .least_decrease = 0.5, .covariances = {judged}});
  if (summary.covariances.empty()) return {HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};

  for (int frame = 0; frame < bundle.frames(); ++frame)
    estimate.states[frame] = bundle.state(frame);
  estimate.T_imu_cam = bundle.rig.geometry().T_imu_cam(bundle.correction(), 0);
  estimate.time_offset_s = bundle.rig.geometry().TimeOffsetS(bundle.correction(), 0);
  estimate.points_world = ReliablePoints(bundle);

  const MatX& covariance = summary.covariances.front();
  const StateCovariance newest = covariance.bottomRightCorner<NavState::kSize, NavState::kSize>();
  const auto sigma_along = [&](int row, const Vec3& direction) {
    return std::sqrt(direction.dot(newest.block<3, 3>(row, row) * direction));
  };
  const NavState& state = estimate.states.back();
  const Vec3 up_imu = state.T_world_imu.rotation.conjugate() * Vec3::UnitZ();
  return {
      std::sqrt(LogExtentVariance(estimate.states, covariance)),
      std::sqrt(newest.diagonal().segment<2>(NavState::kRotation).sum()),
      // Across the velocity, its error is the attitude's times the speed, however good the scene.
      sigma_along(NavState::kVelocity, state.v_world.normalized()),
      std::max(0.0, std::abs(up_imu.dot(state.bias.accel)) -
                        2 * sigma_along(NavState::kAccelBias, up_imu)),
      2 * (summary.final_cost - visual_cost) / (6 * static_cast<double>(estimate.imu.size()))};
}

}  // namespace haltere
