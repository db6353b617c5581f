#include "haltere/evaluation/alignment.h"

#include <algorithm>
#include <array>
#include <string>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr std::array<std::string_view, 4> kAlignmentNames = {"se3", "sim3", "posyaw", "none"};

struct PositionMoments {
  Vec3 estimate_mean = Vec3::Zero();
  Vec3 reference_mean = Vec3::Zero();
  Mat3 cross = Mat3::Zero();   ///< The sum of reference * estimate', both about their means.
  double estimate_spread = 0;  ///< The sum of squared distances from the mean.
};

PositionMoments MomentsOf(const std::vector<PosePair>& pairs) {
  PositionMoments moments;
  for (const PosePair& pair : pairs) {
    moments.estimate_mean += pair.estimate.position / static_cast<double>(pairs.size());
    moments.reference_mean += pair.reference.position / static_cast<double>(pairs.size());
  }
  for (const PosePair& pair : pairs) {
    const Vec3 estimate = pair.estimate.position - moments.estimate_mean;
    moments.cross += (pair.reference.position - moments.reference_mean) * estimate.transpose();
    moments.estimate_spread += estimate.squaredNorm();
  }
  return moments;
}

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

Similarity Align(const std::vector<PosePair>& pairs, Alignment alignment) {
  if (alignment == Alignment::kNone) return {};
  const PositionMoments moments = MomentsOf(pairs);
  const Quat rotation =
      alignment == Alignment::kPositionYaw ? BestYaw(moments.cross) : BestRotation(moments.cross);
  double scale = 1;
  constexpr double kStillSpread = 1e-18;  // m^2. An estimate that never moves has no scale.
  if (alignment == Alignment::kSim3 && moments.estimate_spread > kStillSpread) {
    scale = rotation.toRotationMatrix().cwiseProduct(moments.cross).sum() / moments.estimate_spread;
  }
  return {{rotation, moments.reference_mean - scale * (rotation * moments.estimate_mean)}, scale};
}

Pose MatchPositionAndYaw(const Pose& estimate, const Pose& reference) {
  const Quat yaw = Exp(Vec3(0, 0, TwistAboutZ(estimate.rotation * reference.rotation.conjugate())));
  return {yaw, estimate.position - yaw * reference.position};
}

}  // namespace haltere
