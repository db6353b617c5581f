#include "haltere/estimator/filter/state_step.h"

namespace haltere {
namespace {

constexpr int kYawColumn = NavState::kRotation + 2;

}  // namespace

VecX YawDirection(const FilterState& state) {
  const Vec3 up = Vec3::UnitZ();
  VecX direction = VecX::Zero(state.LandmarkColumn(0));
  direction[kYawColumn] = 1;
  direction.segment<3>(NavState::kVelocity) = up.cross(state.nav.v_world);
  for (const Clone& clone : state.clones) {
    direction.segment<6>(FilterState::CloneColumn(clone.slot))
        << up.cross(clone.T_world_cam.position - state.nav.T_world_imu.position),
        up;
  }
  return direction;
}

StateStep::StateStep(const FilterState& origin, const VecX& step, bool invariant)
    : result_(origin), yaw_column_(VecX::Zero(origin.LandmarkColumn(0))) {
  const VecX origin_yaw = YawDirection(origin);
  const double yaw = invariant ? step[kYawColumn] : 0;
  const VecX rest = step.head(origin_yaw.size()) - yaw * origin_yaw;

  const Vec3 pivot = origin.nav.T_world_imu.position;
  const Quat rotation = Exp(yaw * Vec3::UnitZ());
  const Pose turn{rotation, pivot - rotation * pivot};
  const Mat3 R_turn = rotation.toRotationMatrix();
  const auto step_world_pose = [&](int column, Pose& pose) {
    StepPose(rest, column, pose);
    pose = turn * pose;
    blocks_.back().jacobian.applyOnTheLeft(R_turn);
    blocks_.push_back({column, R_turn});
  };
  result_.nav = origin.nav.Plus(rest.head<NavState::kSize>());
  result_.nav.T_world_imu = origin.nav.T_world_imu;
  step_world_pose(NavState::kPosition, result_.nav.T_world_imu);
  result_.nav.v_world = R_turn * result_.nav.v_world;
  blocks_.push_back({NavState::kVelocity, R_turn});
  for (Clone& clone : result_.clones) {
    step_world_pose(FilterState::CloneColumn(clone.slot), clone.T_world_cam);
  }

  StepPose(rest, FilterState::kExtrinsic, result_.T_imu_cam0);
  StepPose(rest, FilterState::kStereo, result_.T_cam0_cam1);
  result_.time_offset_s += step[FilterState::kTimeOffset];
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    result_.intrinsics[camera] += step.segment<4>(FilterState::kIntrinsics + 4 * camera);
  }
  for (std::size_t i = 0; i < result_.landmarks.size(); ++i) {
    result_.landmarks[i].point.parameters += step.segment<3>(origin.LandmarkColumn(i));
  }

  if (!invariant) return;
  // The turn is about the old position, so its direction is the new state's plus a shift.
  VecX result_yaw = YawDirection(result_);
  const Vec3 shift = Vec3::UnitZ().cross(result_.nav.T_world_imu.position - pivot);
  result_yaw.segment<3>(NavState::kPosition) += shift;
  for (const Clone& clone : result_.clones) {
    result_yaw.segment<3>(FilterState::CloneColumn(clone.slot)) += shift;
  }
  yaw_column_ = result_yaw - Transport(origin_yaw);
}

void StateStep::StepPose(const VecX& step, int column, Pose& pose) {
  pose = pose.Plus(step.segment<6>(column));
  blocks_.push_back({column + 3, RightJacobian(-step.segment<3>(column + 3))});
}

VecX StateStep::Transport(const VecX& error) const {
  VecX moved = error;
  for (const auto& [column, jacobian] : blocks_) {
    moved.segment<3>(column) = jacobian * error.segment<3>(column);
  }
  moved.head(yaw_column_.size()) += error[kYawColumn] * yaw_column_;
  return moved;
}

VecX StateStep::PullBack(VecX gradient) const {
  const double along_yaw = gradient.head(yaw_column_.size()).dot(yaw_column_);
  for (const auto& [column, jacobian] : blocks_) {
    gradient.segment<3>(column) = jacobian.transpose() * gradient.segment<3>(column);
  }
  gradient[kYawColumn] += along_yaw;
  return gradient;
}

void StateStep::MultiplyByTranspose(MatrixView rows) const {
  const VecX minus_yaw = -rows.col(kYawColumn);
  MatX before(rows.rows(), 3);
  for (const auto& [column, jacobian] : blocks_) {
    before = rows.middleCols(column, 3);
    const Mat3 minus_change = Mat3::Identity() - jacobian;
    SubtractProduct(rows.middleCols(column, 3), before, minus_change);
  }
  SubtractProduct(rows.leftCols(yaw_column_.size()), minus_yaw, yaw_column_);
}

void StateStep::Transport(MatrixView covariance) const {
  const Eigen::Index moved = yaw_column_.size();
  const Eigen::Index fixed = covariance.rows() - moved;
  MultiplyByTranspose(covariance);
  covariance.topLeftCorner(moved, moved).transposeInPlace();
  MultiplyByTranspose(covariance.topRows(moved));
  covariance.topRightCorner(moved, fixed) = covariance.bottomLeftCorner(fixed, moved).transpose();
  auto corner = covariance.topLeftCorner(moved, moved);
  corner.triangularView<Eigen::StrictlyUpper>() = corner.transpose();
}

}  // namespace haltere
