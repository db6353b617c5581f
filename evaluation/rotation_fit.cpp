#include "haltere/evaluation/rotation_fit.h"

#include "haltere/core/numerics.h"

namespace haltere {

void RotationFit::Add(const PosePair& pair) {
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 estimated = pair.estimate.rotation * Vec3::Unit(axis);
    const Vec3 reference = pair.reference.rotation * Vec3::Unit(axis);
    axes_.Add(estimated, reference);
    axes_.Add(-estimated, -reference);
  }
  const Vec3 offset = pair.reference.position - mean_;
  scatter_ += count_ / (count_ + 1) * offset * offset.transpose();
  mean_ += offset / ++count_;
}

// Drift does not average out, so the rotation about an axis is uncertain by about the ATE over the
// path's distance from that axis. A large ATE alone must not excuse the rotation's error, though.
bool RotationFit::IsUndetermined(Alignment alignment, double ate_m) const {
  constexpr double kUncertainRad = 3 * kRadiansPerDegree;
  constexpr double kSlenderShare = 0.1;  // Of the path's radius.
  constexpr double kStillRadiusM = 0.05;
  constexpr double kRoundingM = 1e-6;
  if (alignment == Alignment::kNone) return false;
  const Mat3 spread = scatter_ / count_;
  const double along_axis =
      alignment == Alignment::kPositionYaw ? spread(2, 2) : SymmetricEigenpairs(spread).values[2];
  const double radius_m = std::sqrt(spread.trace());
  const double lever_m = std::sqrt(std::max(0.0, spread.trace() - along_axis));
  const bool is_degenerate = lever_m < kSlenderShare * radius_m || radius_m < kStillRadiusM;
  return is_degenerate && ate_m + kRoundingM > kUncertainRad * lever_m;
}

}  // namespace haltere
