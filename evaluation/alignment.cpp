#include "haltere/evaluation/alignment.h"

#include <algorithm>
#include <array>
#include <string>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr std::array<std::string_view, 4> kAlignmentNames = {"se3", "sim3", "posyaw", "none"};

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

std::string_view AlignmentName(Alignment alignment) {
  return kAlignmentNames.at(static_cast<std::size_t>(alignment));
}

Alignment ParseAlignment(std::string_view name) {
  const auto* const found = std::find(kAlignmentNames.begin(), kAlignmentNames.end(), name);
  if (found == kAlignmentNames.end()) {
    throw InputError("the alignment must be se3, sim3, posyaw or none, not '" + std::string(name) +
                     "'");
  }
  return static_cast<Alignment>(found - kAlignmentNames.begin());
}

// Welford's update, which stays exact far from the origin.
void Aligner::Add(const PosePair& pair) {
  const Vec3 estimate = pair.estimate.position - estimate_mean_;
  const Vec3 reference = pair.reference.position - reference_mean_;
  const double weight = count_ / (count_ + 1);
  cross_ += weight * reference * estimate.transpose();
  estimate_spread_ += weight * estimate.squaredNorm();
  ++count_;
  estimate_mean_ += estimate / count_;
  reference_mean_ += reference / count_;
}

Similarity Aligner::Fit(Alignment alignment) const {
  if (alignment == Alignment::kNone) return {};
  const Quat rotation =
      alignment == Alignment::kPositionYaw ? BestYaw(cross_) : BestRotation(cross_);
  double scale = 1;
  constexpr double kStillSpread = 1e-18;  // m^2. An estimate that never moves has no scale.
  if (alignment == Alignment::kSim3 && estimate_spread_ > kStillSpread) {
    scale = rotation.toRotationMatrix().cwiseProduct(cross_).sum() / estimate_spread_;
  }
  return {{rotation, reference_mean_ - scale * (rotation * estimate_mean_)}, scale};
}

Pose MatchPositionAndYaw(const Pose& estimate, const Pose& reference) {
  const Quat yaw = Exp(Vec3(0, 0, TwistAboutZ(estimate.rotation * reference.rotation.conjugate())));
  return {yaw, estimate.position - yaw * reference.position};
}

}  // namespace haltere
