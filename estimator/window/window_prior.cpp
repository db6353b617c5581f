#include "haltere/estimator/window/window_prior.h"

namespace haltere {
namespace {

// The derivative of TwistAboutZ(Exp(step) * q).
Vec3 TwistGradient(const Quat& q) {
  const double norm = q.w() * q.w() + q.z() * q.z();
  return {(q.w() * q.y() + q.z() * q.x()) / norm, (q.z() * q.y() - q.w() * q.x()) / norm, 1};
}

}  // namespace

void WindowValues::Apply(const VecX& step) {
  const int frames = static_cast<int>(states.size());
  correction += step.segment<CorrectionAt::kSize>(CorrectionIndex(frames));
  for (int frame = 0; frame < frames; ++frame) {
    Vec<15> state_step;
    state_step << step.segment<6>(PoseIndex(frame)),
        step.segment<kMotionSize>(MotionIndex(frame, frames));
    states[frame] = states[frame].Plus(state_step);
  }
}

void WindowPrior::Deviate(const WindowValues& values, Deviation& deviation) const {
  const Vec3 up = Vec3::UnitZ();
  const NavState& oldest = values.states.front();
  const NavState& oldest_origin = origin.states.front();
  const Quat turn = oldest.T_world_imu.rotation * oldest_origin.T_world_imu.rotation.conjugate();
  const double yaw = invariant ? TwistAboutZ(turn) : 0;
  const Quat unturn = Exp(-yaw * up);
  deviation.unturn = unturn.toRotationMatrix();
  deviation.d_yaw_d_rotation = invariant ? TwistGradient(turn) : Vec3::Zero();
  deviation.value.resize(size());
  deviation.d_yaw.setZero(size());
  deviation.d_rotation.resize(frames());

  deviation.value.segment<CorrectionAt::kSize>(CorrectionIndex(frames())) =
      values.correction - origin.correction;
  // Compares a vector with the yaw undone, then adds the yaw back to first order.
  const auto compare = [&](int index, const Vec3& now, const Vec3& then) {
    const Vec3 change = unturn * now - then;
    deviation.value.segment<3>(index) = change + yaw * up.cross(then);
    deviation.d_yaw.segment<3>(index) = change.cross(up);
  };
  for (int frame = 0; frame < frames(); ++frame) {
    const Pose& now = values.states[frame].T_world_imu;
    const Pose& then = origin.states[frame].T_world_imu;
    const int index = PoseIndex(frame);
    compare(index, now.position - oldest.T_world_imu.position,
            then.position - oldest_origin.T_world_imu.position);
    deviation.value.segment<3>(index) +=
        oldest.T_world_imu.position - oldest_origin.T_world_imu.position;
    const Vec3 angle = Log(unturn * now.rotation * then.rotation.conjugate());
    const Mat3 d_angle = InverseRightJacobian(-angle);
    deviation.value.segment<3>(index + 3) = angle + yaw * up;
    deviation.d_yaw.segment<3>(index + 3) = up - d_angle * up;
    deviation.d_rotation[frame] = d_angle * deviation.unturn;
  }
  compare(MotionIndex(0, frames()), oldest.v_world, oldest_origin.v_world);
  deviation.value.tail<6>() = oldest.Minus(oldest_origin).tail<6>();
}

void WindowPrior::Deviation::MultiplyFromRight(Eigen::Ref<MatX> matrix) const {
  const int frames = static_cast<int>(d_rotation.size());
  using Columns = Eigen::Matrix<double, Eigen::Dynamic, 3>;
  const VecX by_yaw = matrix * d_yaw;
  Columns by_position = Columns::Zero(matrix.rows(), 3);
  Columns before;
  const auto turn = [&](int index, const Mat3& by) {
    before = matrix.middleCols<3>(index);
    for (int i = 0; i < 3; ++i)
      matrix.col(index + i) =
          by(0, i) * before.col(0) + by(1, i) * before.col(1) + by(2, i) * before.col(2);
  };
  for (int frame = 0; frame < frames; ++frame) {
    by_position += matrix.middleCols<3>(PoseIndex(frame));
    turn(PoseIndex(frame), unturn);
    turn(PoseIndex(frame) + 3, d_rotation[frame]);
  }
  matrix.middleCols<3>(PoseIndex(0)) += by_position.lazyProduct(Mat3(Mat3::Identity() - unturn));
  matrix.middleCols<3>(PoseIndex(0) + 3) += by_yaw.lazyProduct(d_yaw_d_rotation.transpose());
  turn(MotionIndex(0, frames), unturn);
}

double WindowPrior::Cost(const Deviation& deviation) const {
  double cost = gradient.dot(deviation.value);
  for (int i = 0; i < size(); ++i) {
    cost += deviation.value[i] * hessian.col(i).dot(deviation.value) / 2;
  }
  return cost;
}

}  // namespace haltere
