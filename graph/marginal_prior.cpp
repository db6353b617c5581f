#include "haltere/graph/marginal_prior.h"

namespace haltere {
namespace {

// The derivative of TwistAboutZ(Exp(step) * q).
Vec3 TwistGradient(const Quat& q) {
  const double norm = q.w() * q.w() + q.z() * q.z();
  return {(q.w() * q.y() + q.z() * q.x()) / norm, (q.z() * q.y() - q.w() * q.x()) / norm, 1};
}

}  // namespace

struct MarginalPrior::Deviation {
  VecX value;
  std::vector<Mat3> d_parts;  // By each part's own step, at constant yaw.
  VecX d_yaw;
  Vec3 d_yaw_d_reference = Vec3::Zero();  // By the reference pose's rotation.
  Mat3 R_origin_now;                      // Undoes the change of yaw.
};

MarginalPrior::MarginalPrior(const Values& values, const Keys& keys, Quadratic quadratic,
                             bool invariant)
    : Factor("marginal prior", keys, values.SizeOf(keys)), quadratic_(std::move(quadratic)) {
  int row = 0;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const Variable& variable = *variables_.emplace_back(&origin_.Add(keys[i], values[keys[i]]));
    const bool is_placed = variable.role == WorldRole::kPlacement;
    if (variable.role != WorldRole::kNone && variable.space != Space::kRotation)
      parts_.push_back({is_placed ? Part::kPoint : Part::kVector, i, 0, row});
    if (invariant && !reference_ && is_placed && variable.space == Space::kPose)
      reference_ = parts_.back();
    if (const int at = variable.size() - 3; variable.space != Space::kVector)
      parts_.push_back({is_placed ? Part::kAttitude : Part::kOtherRotation, i, at, row + at});
    row += variable.size();
  }
}

double MarginalPrior::YawSinceOrigin(const Arguments& x) const {
  if (!reference_) return 0;
  const Pose then = PoseAt(variables_[reference_->key]->coordinates.data());
  return TwistAboutZ(x.pose(reference_->key).rotation * then.rotation.conjugate());
}

MarginalPrior::Deviation MarginalPrior::Deviate(const Arguments& x) const {
  const Vec3 up = Vec3::UnitZ();
  const double yaw = YawSinceOrigin(x);
  const Quat undo_yaw = Exp(-yaw * up);
  Deviation d{.value = VecX(rows()),
              .d_yaw = VecX::Zero(rows()),
              .R_origin_now = undo_yaw.toRotationMatrix()};
  Pose reference;
  Pose reference_origin;
  if (reference_) {
    reference = x.pose(reference_->key);
    reference_origin = PoseAt(variables_[reference_->key]->coordinates.data());
    d.d_yaw_d_reference = TwistGradient(reference.rotation * reference_origin.rotation.conjugate());
  }
  for (int i = 0, row = 0; i < std::ssize(variables_); row += variables_[i++]->size()) {
    const int size = variables_[i]->size();
    d.value.segment(row, size) =
        x.vector<Eigen::Dynamic>(i, size) - variables_[i]->coordinates.head(size);
  }
  // Each part is compared with the yaw undone, which is then added back to first order.
  for (const auto& [kind, key, coordinate, row] : parts_) {
    const double* now = x.data(key) + coordinate;
    const double* then = variables_[key]->coordinates.data() + coordinate;
    if (kind == Part::kPoint || kind == Part::kVector) {
      const double centred = kind == Part::kPoint ? 1 : 0;
      const Vec3 before = Vec3(then) - centred * reference_origin.position;
      const Vec3 change = undo_yaw * (Vec3(now) - centred * reference.position) - before;
      d.value.segment<3>(row) = change + yaw * up.cross(before) +
                                centred * (reference.position - reference_origin.position);
      d.d_yaw.segment<3>(row) = change.cross(up);
      d.d_parts.push_back(d.R_origin_now);
    } else if (kind == Part::kAttitude) {
      const Vec3 angle = Log(undo_yaw * Quat(now) * Quat(then).conjugate());
      const Mat3 d_angle = InverseRightJacobian(-angle);
      d.value.segment<3>(row) = angle + yaw * up;
      d.d_yaw.segment<3>(row) = up - d_angle * up;
      d.d_parts.emplace_back(d_angle * d.R_origin_now);
    } else {
      d.value.segment<3>(row) = Log(Quat(now) * Quat(then).conjugate());
      d.d_parts.push_back(InverseRightJacobian(-d.value.segment<3>(row)));
    }
  }
  return d;
}

void MarginalPrior::MultiplyByJacobian(const Deviation& deviation, Eigen::Ref<MatX> matrix) const {
  using Columns = Eigen::Matrix<double, Eigen::Dynamic, 3>;
  const VecX by_yaw = matrix * deviation.d_yaw;
  Columns by_points = Columns::Zero(matrix.rows(), 3);
  Columns before;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const Mat3& by = deviation.d_parts[i];
    before = matrix.middleCols<3>(parts_[i].row);
    if (parts_[i].kind == Part::kPoint) by_points += before;
    for (int j = 0; j < 3; ++j) {
      matrix.col(parts_[i].row + j) =
          by(0, j) * before.col(0) + by(1, j) * before.col(1) + by(2, j) * before.col(2);
    }
  }
  if (!reference_) return;
  matrix.middleCols<3>(reference_->row) +=
      by_points.lazyProduct(Mat3(Mat3::Identity() - deviation.R_origin_now));
  matrix.middleCols<3>(reference_->row + 3) +=
      by_yaw.lazyProduct(deviation.d_yaw_d_reference.transpose());
}

void MarginalPrior::Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const {
  // The prior may know nothing of a variable, and its units differ widely.
  constexpr double kLeastInformation = 1e-6;
  if (square_root_.cols() == 0)
    square_root_ =
        SquareRootOf(quadratic_, quadratic_.hessian.diagonal().cwiseMax(kLeastInformation));
  const Deviation deviation = Deviate(x);
  const Eigen::Index rank = square_root_.rows();
  residual.setZero();
  residual.head(rank) = square_root_.leftCols(rows()) * deviation.value + square_root_.col(rows());
  if (jacobian == nullptr) return;
  jacobian->topRows(rank) = square_root_.leftCols(rows());
  MultiplyByJacobian(deviation, *jacobian);
}

double MarginalPrior::Cost(const Arguments& x) const {
  const VecX d = Deviate(x).value;
  return d.dot(quadratic_.gradient + quadratic_.hessian * d / 2);
}

double MarginalPrior::Linearize(const Arguments& x, int /*wanted_columns*/,
                                Quadratic& model) const {
  constexpr double kRounding = 1e-15;
  const Deviation deviation = Deviate(x);
  model = quadratic_;
  if (deviation.value.isZero(kRounding)) return 0;
  model.gradient.noalias() += quadratic_.hessian * deviation.value;
  const double cost = deviation.value.dot(quadratic_.gradient + model.gradient) / 2;
  MultiplyByJacobian(deviation, Eigen::Map<MatX>(model.gradient.data(), 1, rows()));
  MultiplyByJacobian(deviation, model.hessian);
  model.hessian.transposeInPlace();
  MultiplyByJacobian(deviation, model.hessian);
  return cost;
}

}  // namespace haltere
