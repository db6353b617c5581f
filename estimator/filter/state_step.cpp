#include "haltere/estimator/filter/state_step.h"

namespace haltere {

StateStep::StateStep(const FilterState& origin, const VecX& step, const MatX& gauge_readers)
    : result_(origin),
      scales_(VecX::Ones(step.size())),
      gauge_change_(step.size(), kGaugeReaders),
      gauge_readers_(gauge_readers) {
  const Vec3& pivot = origin.nav.T_world_imu.position;
  MatX directions(step.size(), kGaugeReaders);
  directions << RotationDirections(origin, pivot), ScaleDirection(origin, pivot);
  const Vec<kGaugeReaders> gauge = gauge_readers.transpose().lazyProduct(step);
  AddPlainly(step - directions.lazyProduct(gauge));
  // The yaw comes last, so that T takes a yaw to a yaw exactly.
  const Vec3 tilt(gauge.x(), gauge.y(), 0);
  const Quat yaw = Exp(gauge.z() * Vec3::UnitZ());
  Transform(pivot, yaw * Exp(tilt), std::exp(gauge[kScaleReader]));
  Mat3 d_rotation = yaw.toRotationMatrix() * RightJacobian(-tilt);
  d_rotation.col(2) = Vec3::UnitZ();
  gauge_change_ << RotationDirections(result_, pivot).lazyProduct(d_rotation),
      ScaleDirection(result_, pivot);
  for (int i = 0; i < kGaugeReaders; ++i) gauge_change_.col(i) -= ApplyBlocks(directions.col(i));
}

void StateStep::AddPlainly(const VecX& step) {
  const auto add_rotation_block = [&](int column) {
    blocks_.push_back({column, RightJacobian(-step.segment<3>(column))});
  };
  result_.nav = result_.nav.Plus(step.head<NavState::kSize>());
  add_rotation_block(NavState::kRotation);
  result_.correction += step.segment(FilterState::kCorrection, result_.correction.size());
  for (Clone& clone : result_.clones) {
    const int column = result_.CloneColumn(clone.slot);
    clone.T_world_cam = clone.T_world_cam.Plus(step.segment<6>(column));
    add_rotation_block(column + 3);
  }
  for (std::size_t i = 0; i < result_.submaps.size(); ++i) {
    Submap& submap = result_.submaps[i];
    const int column = result_.SubmapColumn(i);
    submap.T_world_submap = submap.T_world_submap.Plus(step.segment<6>(column));
    submap.log_scale += step[column + 6];
    add_rotation_block(column + 3);
  }
  for (std::size_t i = 0; i < result_.landmarks.size(); ++i) {
    result_.landmarks[i].point.parameters += step.segment<3>(result_.LandmarkColumn(i));
  }
  for (auto& [key, variable] : result_.variables)
    variable.coordinates = Plus(variable.space, variable.coordinates,
                                step.segment(result_.VariableColumn(key), variable.size()));
  for (const WorldPart& part : WorldPartsOf(result_)) {
    if (part.kind == WorldPart::kAttitude) add_rotation_block(part.column);
  }
}

void StateStep::Transform(const Vec3& pivot, const Quat& rotation, double scale) {
  const Mat3 R_change = rotation.toRotationMatrix();
  for (Block& block : blocks_) block.jacobian.applyOnTheLeft(R_change);
  const auto transform_pose = [&](int column, Pose& pose) {
    pose = {rotation * pose.rotation, pivot + scale * R_change * (pose.position - pivot)};
    blocks_.push_back({column, scale * R_change});
  };
  transform_pose(NavState::kPosition, result_.nav.T_world_imu);
  for (Clone& clone : result_.clones) {
    transform_pose(result_.CloneColumn(clone.slot), clone.T_world_cam);
  }
  for (std::size_t i = 0; i < result_.submaps.size(); ++i) {
    transform_pose(result_.SubmapColumn(i), result_.submaps[i].T_world_submap);
    result_.submaps[i].log_scale += std::log(scale);
  }
  for (const auto& [kind, key, coordinate, column] : WorldPartsOf(result_)) {
    VecX& coordinates = result_.variables[key].coordinates;
    if (kind == WorldPart::kAttitude) {
      coordinates.tail<4>() = (rotation * Quat(coordinates.data() + coordinate)).coeffs();
      continue;
    }
    const Vec3 centre = kind == WorldPart::kPoint ? pivot : Vec3::Zero();
    coordinates.head<3>() = centre + scale * R_change * (coordinates.head<3>() - centre);
    blocks_.push_back({column, scale * R_change});
  }
  result_.nav.v_world = scale * R_change * result_.nav.v_world;
  blocks_.push_back({NavState::kVelocity, scale * R_change});
  for (std::size_t i = 0; i < result_.landmarks.size(); ++i) {
    result_.landmarks[i].point.parameters.z() /= scale;
    scales_[result_.LandmarkColumn(i) + 2] = 1 / scale;
  }
}

VecX StateStep::ApplyBlocks(const VecX& error) const {
  VecX moved = scales_.cwiseProduct(error);
  for (const auto& [column, jacobian] : blocks_) {
    moved.segment<3>(column) = jacobian * error.segment<3>(column);
  }
  return moved;
}

VecX StateStep::Transport(const VecX& error) const {
  return ApplyBlocks(error) + gauge_change_ * (gauge_readers_.transpose() * error);
}

VecX StateStep::PullBack(const VecX& gradient) const {
  VecX pulled = scales_.cwiseProduct(gradient);
  for (const auto& [column, jacobian] : blocks_) {
    pulled.segment<3>(column) = jacobian.transpose() * gradient.segment<3>(column);
  }
  return pulled + gauge_readers_ * (gauge_change_.transpose() * gradient);
}

void StateStep::TransportColumns(MatrixView errors) const {
  MatX read = MatX::Zero(errors.cols(), kGaugeReaders);
  MatX transposed = errors.transpose();
  SubtractProduct(read, transposed, MatX(gauge_readers_.transpose()));
  MultiplyByBlocksTransposed(transposed);
  errors = scales_.asDiagonal() * transposed.transpose();
  SubtractProduct(errors, gauge_change_, read);
}

void StateStep::MultiplyByBlocksTransposed(MatrixView rows) const {
  MatX before(rows.rows(), 3);
  for (const auto& [column, jacobian] : blocks_) {
    before = rows.middleCols(column, 3);
    const Mat3 minus_change = Mat3::Identity() - jacobian;
    SubtractProduct(rows.middleCols(column, 3), before, minus_change);
  }
}

void StateStep::TransportCovariance(MatrixView covariance) const {
  // With T = B + W U': T P T' = B P B' + W X' + X W', where X = B P U + W U' P U / 2.
  const Eigen::Index size = covariance.rows();
  MatX PU = MatX::Zero(size, kGaugeReaders);
  for (int gauge = 0; gauge < kGaugeReaders; ++gauge) {
    for (Eigen::Index i = 0; i < size; ++i) {
      if (gauge_readers_(i, gauge) != 0)
        PU.col(gauge) += gauge_readers_(i, gauge) * covariance.col(i);
    }
  }
  MatX X =
      gauge_change_.lazyProduct(Mat<kGaugeReaders>(gauge_readers_.transpose().lazyProduct(PU)) / 2);
  for (int gauge = 0; gauge < kGaugeReaders; ++gauge) X.col(gauge) += ApplyBlocks(PU.col(gauge));

  // Only the lower triangle is kept right until the end.
  const Eigen::Index poses = result_.LandmarkColumn(0);
  MultiplyByBlocksTransposed(covariance);
  covariance.topLeftCorner(poses, poses).transposeInPlace();
  MultiplyByBlocksTransposed(covariance.topRows(poses));
  for (Eigen::Index i = 0; i < size; ++i) {
    const Eigen::Index count = size - std::max(i, poses);
    covariance.col(i).tail(count).array() *= scales_[i] * scales_.tail(count).array();
  }
  MatX left(size, 2 * kGaugeReaders);
  MatX right(size, 2 * kGaugeReaders);
  left << -gauge_change_, -X;
  right << X, gauge_change_;
  SubtractProduct(covariance, left, right);
  covariance.triangularView<Eigen::StrictlyUpper>() = covariance.transpose();
}

}  // namespace haltere
