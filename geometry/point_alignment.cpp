#include "haltere/geometry/point_alignment.h"

#include <Eigen/SVD>

namespace haltere {
namespace {

/// Both maximize trace(R' * cross).
Quat BestRotation(const Mat3& cross) {
  const Eigen::JacobiSVD<Mat3> svd(cross, Eigen::ComputeFullU | Eigen::ComputeFullV);
  Mat3 left = svd.matrixU();
  if (left.determinant() * svd.matrixV().determinant() < 0) left.col(2) *= -1;
  return Quat(Mat3(left * svd.matrixV().transpose())).normalized();
}

Quat BestYaw(const Mat3& cross) {
  return Exp(Vec3(0, 0, std::atan2(cross(1, 0) - cross(0, 1), cross(0, 0) + cross(1, 1))));
}

}  // namespace

// Welford's update, which stays exact far from the origin.
void Aligner::Add(const Vec3& point, const Vec3& target) {
  const Vec3 offset = point - point_mean_;
  const Vec3 target_offset = target - target_mean_;
  const double weight = count_ / (count_ + 1);
  cross_ += weight * target_offset * offset.transpose();
  point_spread_ += weight * offset.squaredNorm();
  ++count_;
  point_mean_ += offset / count_;
  target_mean_ += target_offset / count_;
}

Similarity Aligner::Fit(Alignment alignment) const {
  if (alignment == Alignment::kNone) return {};
  const Quat rotation =
      alignment == Alignment::kPositionYaw ? BestYaw(cross_) : BestRotation(cross_);
  double scale = 1;
  constexpr double kStillSpread = 1e-18;  // m^2. Points that coincide have no scale.
  if (alignment == Alignment::kSim3 && point_spread_ > kStillSpread) {
    scale = rotation.toRotationMatrix().cwiseProduct(cross_).sum() / point_spread_;
  }
  return {{rotation, target_mean_ - scale * (rotation * point_mean_)}, scale};
}

Mat3 BestOrthogonalMap(const Mat3& cross) {
  const Eigen::JacobiSVD<Mat3> svd(cross, Eigen::ComputeFullU | Eigen::ComputeFullV);
  return svd.matrixU() * svd.matrixV().transpose();
}

}  // namespace haltere
