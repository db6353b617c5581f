#include "haltere/estimator/window/scale_gauge.h"

#include "haltere/estimator/window/window_layout.h"

namespace haltere {

ScaleGauge::ScaleGauge(const WindowProblem& problem, const WindowValues& values, int frames)
    : frames_(frames), direction_(VecX::Zero(MotionIndex(1, frames))) {
  // Keeps a window that barely moves from passing noise off as scale.
  constexpr double kLeastSpreadM2 = 1e-4;
  Vec3 centre = Vec3::Zero();
  for (int frame = 0; frame < frames; ++frame) {
    const CameraPlacement camera = problem.rig.geometry().Place(GeometryOf(values.correction), 0,
                                                                values.states[frame].T_world_imu,
                                                                problem.keyframes[frame].timing);
    direction_.segment<3>(PoseIndex(frame)) = camera.p_world_cam;
    centre += camera.p_world_cam / frames;
  }
  for (int frame = 0; frame < frames; ++frame) direction_.segment<3>(PoseIndex(frame)) -= centre;
  reader_ = direction_ / (direction_.squaredNorm() + kLeastSpreadM2);
  direction_.segment<3>(MotionIndex(0, frames)) = values.states.front().v_world;
}

void ScaleGauge::Hide(Eigen::Ref<MatX> hessian, Eigen::Ref<VecX> gradient) const {
  Substitute(-direction_.head(hessian.rows()), hessian, gradient);
}

void ScaleGauge::CarryFrom(const ScaleGauge& earlier, const Mat3& R_now_earlier,
                           Eigen::Ref<MatX> hessian, Eigen::Ref<VecX> gradient) const {
  VecX then = earlier.direction_;
  const auto turn = [&](int index) {
    then.segment<3>(index) = R_now_earlier * then.segment<3>(index);
  };
  for (int frame = 0; frame < frames_; ++frame) turn(PoseIndex(frame));
  turn(MotionIndex(0, frames_));
  // The two may differ in shape only: a window that has merely grown needs no change.
  VecX change = then - direction_;
  const double excess = reader_.dot(change);
  change -= then * (excess / (1 + excess));
  Substitute(change, hessian, gradient);
}

void ScaleGauge::Substitute(const VecX& change, Eigen::Ref<MatX>& hessian,
                            Eigen::Ref<VecX>& gradient) const {
  const auto reader = reader_.head(change.size());
  VecX pull = hessian.selfadjointView<Eigen::Lower>() * change;
  pull += reader * (change.dot(pull) / 2);
  hessian.selfadjointView<Eigen::Lower>().rankUpdate(reader, pull);
  hessian.triangularView<Eigen::StrictlyUpper>() = hessian.transpose();
  gradient += reader * change.dot(gradient);
}

}  // namespace haltere
