#include "haltere/initialization/inertial/joint_refinement.h"

#include <cmath>

#include "haltere/initialization/vision/bundle_adjustment.h"

namespace haltere {
namespace {

constexpr int kJointIterations = 8;
constexpr double kLeastJointDamping = 1e-12;
constexpr double kGyroBiasSigmaRadps = 0.1;
constexpr double kExtrinsicSigmaRad = 1 * kRadiansPerDegree;
constexpr double kTimeOffsetSigmaS = 0.005;
constexpr double kGaugeSigma = 1e-4;
constexpr Eigen::Index kStateSize = NavState::kSize;

// The unknowns: each state, then the extrinsic rotation (3) and the time offset (1).
class JointProblem {
 public:
  explicit JointProblem(InertialScene estimate)
      : estimate_(std::move(estimate)),
        given_rotation_(estimate_.T_imu_cam.rotation),
        given_offset_s_(estimate_.time_offset_s) {
    UpdateCost();
  }

  QuadraticModel Linearize() const {
    QuadraticModel system(kStateSize * std::ssize(estimate_.states) + 4);
    AddVision(system);
    for (Eigen::Index i = 0; i < std::ssize(estimate_.imu); ++i) {
      const MotionResidual residual =
          estimate_.imu[i].Evaluate(estimate_.states[i], estimate_.states[i + 1]);
      Mat<15, 30> jacobian;
      jacobian << residual.d_start, residual.d_end;
      system.hessian.block<30, 30>(kStateSize * i, kStateSize * i) +=
          jacobian.transpose().lazyProduct(jacobian);
      system.gradient.segment<30>(kStateSize * i) +=
          jacobian.transpose().lazyProduct(residual.value);
    }
    for (const Prior& prior : Priors()) {
      system.hessian(prior.index, prior.index) += 1 / (prior.sigma * prior.sigma);
      system.gradient[prior.index] += prior.error / (prior.sigma * prior.sigma);
    }
    return system;
  }

  void Move(const VecX& step) {
    Quat& R_imu_cam = estimate_.T_imu_cam.rotation;
    R_imu_cam = (Exp(step.segment<3>(step.size() - 4)) * R_imu_cam).normalized();
    estimate_.time_offset_s += step[step.size() - 1];
    for (Eigen::Index i = 0; i < std::ssize(estimate_.states); ++i) {
      estimate_.states[i] = estimate_.states[i].Plus(step.segment<kStateSize>(kStateSize * i));
      const CameraPlacement camera = CameraAt(i);
      estimate_.scene.T_world_cam[i] = {Quat(camera.R_world_cam), camera.p_world_cam};
    }
    RefitPoints(estimate_.scene);
    UpdateCost();
  }

  double cost() const { return cost_; }
  InertialScene TakeEstimate() { return std::move(estimate_); }

 private:
  struct Prior {
    Eigen::Index index;
    double error;
    double sigma;
  };

  CameraPlacement CameraAt(Eigen::Index frame) const {
    return PlaceCamera(estimate_.states[frame].T_world_imu, estimate_.timings[frame],
                       estimate_.T_imu_cam, estimate_.time_offset_s);
  }

  std::vector<Prior> Priors() const {
    const Eigen::Index calibration = kStateSize * std::ssize(estimate_.states);
    const ImuBias& bias = estimate_.states.front().bias;
    const Vec3 extrinsic_error = Log(estimate_.T_imu_cam.rotation * given_rotation_.conjugate());
    std::vector<Prior> priors = {
        {NavState::kRotation + 2, 0, kGaugeSigma},
        {calibration + 3, estimate_.time_offset_s - given_offset_s_, kTimeOffsetSigmaS}};
    for (int axis = 0; axis < 3; ++axis) {
      priors.push_back({NavState::kPosition + axis, 0, kGaugeSigma});
      priors.push_back({NavState::kGyroBias + axis, bias.gyro[axis], kGyroBiasSigmaRadps});
      priors.push_back({NavState::kAccelBias + axis, bias.accel[axis], estimate_.accel_bias_sigma});
      priors.push_back({calibration + axis, extrinsic_error[axis], kExtrinsicSigmaRad});
    }
    return priors;
  }

  // Carries the reduced camera system over to the unknowns, by the chain rule.
  void AddVision(QuadraticModel& system) const {
    const QuadraticModel vision = ReducedCameraSystem(estimate_.scene);
    const Eigen::Index frames = std::ssize(estimate_.states);
    std::vector<Mat6> d_pose(frames);
    MatX d_calibration(6 * frames, 4);
    for (Eigen::Index i = 0; i < frames; ++i) {
      const CameraPlacement camera = CameraAt(i);
      d_pose[i] = camera.d_pose;
      d_calibration.middleRows<6>(6 * i) << camera.d_extrinsic.rightCols<3>(), camera.d_time_offset;
    }
    const MatX coupling = d_calibration.transpose().lazyProduct(vision.hessian);
    system.hessian.bottomRightCorner<4, 4>() = coupling.lazyProduct(d_calibration);
    system.gradient.tail<4>() = d_calibration.transpose().lazyProduct(vision.gradient);
    for (Eigen::Index i = 0; i < frames; ++i) {
      system.gradient.segment<6>(kStateSize * i) =
          d_pose[i].transpose() * vision.gradient.segment<6>(6 * i);
      system.hessian.block<4, 6>(kStateSize * frames, kStateSize * i) =
          coupling.block<4, 6>(0, 6 * i) * d_pose[i];
      for (Eigen::Index j = 0; j <= i; ++j) {
        system.hessian.block<6, 6>(kStateSize * i, kStateSize * j) =
            d_pose[i].transpose() * vision.hessian.block<6, 6>(6 * i, 6 * j) * d_pose[j];
      }
    }
  }

  void UpdateCost() {
    cost_ = VisualCostOf(estimate_.scene);
    for (std::size_t i = 0; i < estimate_.imu.size(); ++i) {
      cost_ += estimate_.imu[i].Cost(estimate_.states[i], estimate_.states[i + 1]);
    }
    for (const Prior& prior : Priors()) cost_ += std::pow(prior.error / prior.sigma, 2) / 2;
  }

  InertialScene estimate_;
  Quat given_rotation_;
  double given_offset_s_;
  double cost_ = 0;
};

// The gradient of the logarithm of the positions' root-mean-square distance from their mean.
VecX LogExtentGradient(const std::vector<NavState>& states, Eigen::Index size) {
  Vec3 mean = Vec3::Zero();
  for (const NavState& state : states) {
    mean += state.T_world_imu.position / static_cast<double>(states.size());
  }
  VecX gradient = VecX::Zero(size);
  for (Eigen::Index i = 0; i < std::ssize(states); ++i) {
    gradient.segment<3>(kStateSize * i) = states[i].T_world_imu.position - mean;
  }
  return gradient / gradient.squaredNorm();
}

}  // namespace

StartQuality RefineJointly(InertialScene& estimate) {
  const double visual_cost = VisualCostOf(estimate.scene);
  JointProblem problem(std::move(estimate));
  MinimizeDamped(problem, kJointIterations, kLeastJointDamping);
  const MatX hessian = problem.Linearize().hessian;
  estimate = problem.TakeEstimate();

  const Eigen::Index newest = kStateSize * std::ssize(estimate.imu);
  MatX gradients = MatX::Zero(hessian.rows(), 5);
  gradients.col(0) = LogExtentGradient(estimate.states, hessian.rows());
  gradients.block<2, 2>(newest + NavState::kRotation, 1).setIdentity();
  // Across the velocity, its error is the attitude's times the speed, however good the scene.
  gradients.block<3, 1>(newest + NavState::kVelocity, 3) =
      estimate.states.back().v_world.normalized();
  const NavState& state = estimate.states.back();
  const Vec3 up_imu = state.T_world_imu.rotation.conjugate() * Vec3::UnitZ();
  gradients.block<3, 1>(newest + NavState::kAccelBias, 4) = up_imu;
  const VecX variances = VariancesAlong(hessian, gradients);
  return {std::sqrt(variances[0]), std::sqrt(variances.segment<2>(1).sum()),
          std::sqrt(variances[3]),
          std::max(0.0, std::abs(up_imu.dot(state.bias.accel)) - 2 * std::sqrt(variances[4])),
          2 * (problem.cost() - visual_cost) / (6 * static_cast<double>(estimate.imu.size()))};
}

}  // namespace haltere
