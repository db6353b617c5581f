#include "haltere/initialization/inertial/rotation_alignment.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/numerics.h"

namespace haltere {
namespace {

constexpr double kLeastMisfitRad = 1e-4;  // No camera measures a turn better.
constexpr double kFullWeightErrorRad = 0.3 * kRadiansPerDegree;
constexpr double kOffsetStepS = 0.002;
constexpr double kLeastOffsetChangeS = 0.01;
constexpr double kLeastOffsetMisfitRatio = 1.5;
constexpr double kLeastOffsetLogLikelihood = 15;
constexpr std::size_t kFewestOffsetTurns = 4;

// The matrix of q -> left * q - q * right, on coefficients in the order x y z w.
Mat<4> LeftMinusRight(const Quat& left, const Quat& right) {
  const Vec3 difference = left.vec() - right.vec();
  Mat<4> matrix;
  matrix << Hat(left.vec() + right.vec()), difference, -difference.transpose(), 0;
  return matrix + (left.w() - right.w()) * Mat<4>::Identity();
}

// A gyro bias only changes the mean rate, so the turns without it are free of the bias.
std::vector<Turn> WithoutMeanRate(std::vector<Turn> turns) {
  Turn total;
  for (const Turn& turn : turns) {
    total = {total.duration_s + turn.duration_s, total.imu + turn.imu, total.cam + turn.cam};
  }
  for (Turn& turn : turns) {
    turn.imu -= total.imu * (turn.duration_s / total.duration_s);
    turn.cam -= total.cam * (turn.duration_s / total.duration_s);
  }
  return turns;
}

double MisfitOf(const std::vector<Turn>& turns, const std::optional<Quat>& R_imu_cam) {
  return SolveGyroBias(turns, R_imu_cam ? *R_imu_cam : SolveExtrinsicRotation(turns).R_imu_cam)
      .misfit_rad;
}

}  // namespace

std::vector<Turn> PairTurns(const SfmScene& scene, const GyroPath& gyro, double offset_s,
                            double also_covered_at_s) {
  const TimeNs offset_ns = ToNanoseconds(offset_s);
  const auto covered = [&](TimeNs t_ns) {
    return gyro.Covers(t_ns + offset_ns) && gyro.Covers(t_ns + ToNanoseconds(also_covered_at_s));
  };
  std::vector<Turn> turns;
  for (int frame = 1; frame < scene.frame_count(); ++frame) {
    const TimeNs from_ns = scene.stamps_ns[frame - 1];
    const TimeNs to_ns = scene.stamps_ns[frame];
    if (!covered(from_ns) || !covered(to_ns)) continue;
    turns.push_back({ToSeconds(to_ns - from_ns),
                     Log(gyro.At(from_ns + offset_ns).conjugate() * gyro.At(to_ns + offset_ns)),
                     Log(scene.T_world_cam[frame - 1].rotation.conjugate() *
                         scene.T_world_cam[frame].rotation)});
  }
  return turns;
}

ExtrinsicRotation SolveExtrinsicRotation(const std::vector<Turn>& turns) {
  const std::vector<Turn> centred = WithoutMeanRate(turns);
  Quat R_imu_cam = Quat::Identity();
  double second_singular_value = 0;
  for (int round = 0; round < 3; ++round) {
    Mat<4> normal = Mat<4>::Zero();
    for (const Turn& turn : centred) {
      const double error_rad = round == 0 ? 0 : (turn.imu - R_imu_cam * turn.cam).norm();
      const double weight = kFullWeightErrorRad / std::max(error_rad, kFullWeightErrorRad);
      const Mat<4> rows = weight * LeftMinusRight(Exp(turn.imu), Exp(turn.cam));
      normal += rows.transpose() * rows;
    }
    const Eigenpairs singular = SymmetricEigenpairs(normal);
    R_imu_cam = Quat(singular.vectors.data());
    second_singular_value = std::sqrt(std::max(singular.values[1], 1e-18));
  }
  return {R_imu_cam, SolveGyroBias(turns, R_imu_cam).misfit_rad / second_singular_value};
}

GyroFit SolveGyroBias(const std::vector<Turn>& turns, const Quat& R_imu_cam) {
  // The gyro's noise grows with the duration, and these weights also cancel the camera's errors
  // at all frames but the two ends.
  Vec3 excess = Vec3::Zero();
  double duration_s = 0;
  for (const Turn& turn : turns) {
    excess += turn.imu - R_imu_cam * turn.cam;
    duration_s += turn.duration_s;
  }
  const Vec3 bias = excess / duration_s;
  double squared_misfit = 0;
  for (const Turn& turn : turns) {
    squared_misfit += (turn.imu - R_imu_cam * turn.cam - bias * turn.duration_s).squaredNorm();
  }
  const double freedom = 3 * static_cast<double>(turns.size() - 1);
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
    const std::vector<Turn> turns = PairTurns(scene, gyro, offset_s, search.current_s);
    if (turns.size() < kFewestOffsetTurns) continue;
    const double ratio =
        MisfitOf(PairTurns(scene, gyro, search.current_s, offset_s), search.R_imu_cam) /
        MisfitOf(turns, search.R_imu_cam);
    const double freedom = 3 * static_cast<double>(turns.size() - (search.R_imu_cam ? 1 : 2));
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
