#include "haltere/initialization/inertial/rotation_alignment.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/numerics.h"

namespace haltere {
namespace {

constexpr double kLeastMisfitRad = 1e-4;  // No camera measures a rotation better.
constexpr double kFullWeightErrorRad = 0.3 * kRadiansPerDegree;
constexpr double kOffsetStepS = 0.002;
constexpr double kLeastOffsetChangeS = 0.01;
constexpr double kLeastOffsetMisfitRatio = 1.5;
constexpr double kLeastOffsetLogLikelihood = 15;
constexpr std::size_t kFewestOffsetRotations = 4;

// The matrix of q -> left * q - q * right, on coefficients in the order x y z w.
Mat<4> LeftMinusRight(const Quat& left, const Quat& right) {
  const Vec3 difference = left.vec() - right.vec();
  Mat<4> matrix;
  matrix << Hat(left.vec() + right.vec()), difference, -difference.transpose(), 0;
  return matrix + (left.w() - right.w()) * Mat<4>::Identity();
}

// A gyro bias only changes the mean rate, so the rotations without it are free of the bias.
std::vector<RotationPair> WithoutMeanRate(std::vector<RotationPair> rotations) {
  RotationPair total;
  for (const RotationPair& pair : rotations) {
    total = {total.duration_s + pair.duration_s, total.imu + pair.imu, total.cam + pair.cam};
  }
  for (RotationPair& pair : rotations) {
    pair.imu -= total.imu * (pair.duration_s / total.duration_s);
    pair.cam -= total.cam * (pair.duration_s / total.duration_s);
  }
  return rotations;
}

double MisfitOf(const std::vector<RotationPair>& rotations, const std::optional<Quat>& R_imu_cam) {
  return SolveGyroBias(rotations,
                       R_imu_cam ? *R_imu_cam : SolveExtrinsicRotation(rotations).R_imu_cam)
      .misfit_rad;
}

}  // namespace

std::vector<RotationPair> PairRotations(const SfmScene& scene, const GyroPath& gyro,
                                        double offset_s, double also_covered_at_s) {
  const TimeNs offset_ns = ToNanoseconds(offset_s);
  const auto covered = [&](TimeNs t_ns) {
    return gyro.Covers(t_ns + offset_ns) && gyro.Covers(t_ns + ToNanoseconds(also_covered_at_s));
  };
  std::vector<RotationPair> rotations;
  for (int frame = 1; frame < scene.frame_count(); ++frame) {
    const TimeNs from_ns = scene.stamps_ns[frame - 1];
    const TimeNs to_ns = scene.stamps_ns[frame];
    if (!covered(from_ns) || !covered(to_ns)) continue;
    rotations.push_back({ToSeconds(to_ns - from_ns),
                         Log(gyro.At(from_ns + offset_ns).conjugate() * gyro.At(to_ns + offset_ns)),
                         Log(scene.T_world_cam[frame - 1].rotation.conjugate() *
                             scene.T_world_cam[frame].rotation)});
  }
  return rotations;
}

ExtrinsicRotation SolveExtrinsicRotation(const std::vector<RotationPair>& rotations) {
  const std::vector<RotationPair> centred = WithoutMeanRate(rotations);
  Quat R_imu_cam = Quat::Identity();
  double second_singular_value = 0;
  for (int round = 0; round < 3; ++round) {
    Mat<4> normal = Mat<4>::Zero();
    for (const RotationPair& pair : centred) {
      const double error_rad = round == 0 ? 0 : (pair.imu - R_imu_cam * pair.cam).norm();
      const double weight = kFullWeightErrorRad / std::max(error_rad, kFullWeightErrorRad);
      const Mat<4> rows = weight * LeftMinusRight(Exp(pair.imu), Exp(pair.cam));
      normal += rows.transpose() * rows;
    }
    const Eigenpairs singular = SymmetricEigenpairs(normal);
    R_imu_cam = Quat(singular.vectors.data());
    second_singular_value = std::sqrt(std::max(singular.values[1], 1e-18));
  }
  return {R_imu_cam, SolveGyroBias(rotations, R_imu_cam).misfit_rad / second_singular_value};
}

GyroFit SolveGyroBias(const std::vector<RotationPair>& rotations, const Quat& R_imu_cam) {
  // The gyro's noise grows with the duration, and these weights also cancel the camera's errors
  // at all frames but the two ends.
  Vec3 excess = Vec3::Zero();
  double duration_s = 0;
  for (const RotationPair& pair : rotations) {
    excess += pair.imu - R_imu_cam * pair.cam;
    duration_s += pair.duration_s;
  }
  const Vec3 bias = excess / duration_s;
  double squared_misfit = 0;
  for (const RotationPair& pair : rotations) {
    squared_misfit += (pair.imu - R_imu_cam * pair.cam - bias * pair.duration_s).squaredNorm();
  }
  const double freedom = 3 * static_cast<double>(rotations.size() - 1);
  return {bias, std::hypot(kLeastMisfitRad, std::sqrt(squared_misfit / freedom))};
}

std::optional<double> SearchTimeOffset(const SfmScene& scene, const GyroPath& gyro,
                                       const OffsetSearch& search) {
  double best_s = search.current_s;
  double best_ratio = 1;
  double best_evidence = 0;
  const auto steps = std::lround((search.latest_s - search.earliest_s) / kOffsetStepS);
  for (int step = 0; step <= steps; ++step) {
    const double offset_s = search.earliest_s + step * kOffsetStepS;
    // The two offsets are compared on the same frames.
    const std::vector<RotationPair> rotations =
        PairRotations(scene, gyro, offset_s, search.current_s);
    if (rotations.size() < kFewestOffsetRotations) continue;
    const double ratio =
        MisfitOf(PairRotations(scene, gyro, search.current_s, offset_s), search.R_imu_cam) /
        MisfitOf(rotations, search.R_imu_cam);
    const double freedom = 3 * static_cast<double>(rotations.size() - (search.R_imu_cam ? 1 : 2));
    const double evidence = freedom * std::log(ratio);
    if (evidence > best_evidence) {
      best_s = offset_s;
      best_ratio = ratio;
      best_evidence = evidence;
    }
  }
  if (best_evidence < kLeastOffsetLogLikelihood || best_ratio < kLeastOffsetMisfitRatio ||
      std::abs(best_s - search.current_s) < kLeastOffsetChangeS) {
    return std::nullopt;
  }
  return best_s;
}

}  // namespace haltere
