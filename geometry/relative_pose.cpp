#include "haltere/geometry/relative_pose.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

constexpr int kRansacRounds = 50;
constexpr int kRefinementRounds = 12;
constexpr double kInlierSigmas = 3;
constexpr double kRivalCostRatio = 1.3;
constexpr double kSameDirectionRad = 10 * kRadiansPerDegree;

struct MatrixModel {
  std::size_t sample_size;
  Mat3 (*fit)(const Correspondences&);
  double (*squared_error)(const Mat3&, const Correspondence&);
};

Mat3 FitByRansac(const MatrixModel& model, const Correspondences& pairs, double threshold_rad) {
  return FindConsensus<Mat3>(
             pairs.size(), {model.sample_size, kRansacRounds, kRansacRounds},
             [&](std::span<const std::size_t> chosen) { return model.fit(Pick(pairs, chosen)); },
             [&](const Mat3& matrix, std::size_t i) {
               return model.squared_error(matrix, pairs[i]) / (threshold_rad * threshold_rad);
             })
      .model.value_or(Mat3::Identity());
}

// The translation lies in every epipolar plane.
Pose WithBestTranslation(const Quat& R_b_a, const Correspondences& pairs) {
  Mat3 scatter = Mat3::Zero();
  for (const Correspondence& pair : pairs) {
    const Vec3 normal = (R_b_a * pair.a).cross(pair.b).normalized();
    scatter += normal * normal.transpose();
  }
  return {R_b_a, SymmetricEigenpairs(scatter).vectors.col(0)};
}

// Gauss-Newton on the epipolar errors, under a loss that tightens as they fall.
Pose RefineRelativePose(Pose T_b_a, const Correspondences& pairs, double noise_rad) {
  std::vector<double> squares(pairs.size());
  for (int round = 0; round < kRefinementRounds; ++round) {
    const Mat3 E = EssentialOf(T_b_a);
    std::ranges::transform(pairs, squares.begin(),
                           [&E](const Correspondence& p) { return SquaredEpipolarError(E, p); });
    const double loss_scale = std::max(noise_rad, std::sqrt(Median(squares)));
    const Vec3 t = T_b_a.position;
    const Mat<3, 2> across = TangentBasis(t);
    Mat<5> hessian = Mat<5>::Identity() * 1e-9;
    Vec<5> gradient = Vec<5>::Zero();
    for (const Correspondence& pair : pairs) {
      const Vec3 a = T_b_a.rotation * pair.a;
      const Vec3 normal_a = pair.b.cross(t);
      const Vec3 normal_b = t.cross(a);
      const double length = std::sqrt(normal_a.squaredNorm() + normal_b.squaredNorm() + 1e-18);
      const double error = pair.b.dot(normal_b) / length;
      const Vec3 d_length_d_t = (normal_a.cross(pair.b) + a.cross(normal_b)) / length;
      Vec<5> jacobian;
      jacobian << a.cross(normal_a) / length,
          across.transpose() * (a.cross(pair.b) - error * d_length_d_t) / length;
      const double weight = CauchyWeight(error * error, loss_scale);
      hessian += weight * jacobian * jacobian.transpose();
      gradient += weight * error * jacobian;
    }
    const std::optional<VecX> step = SolvePositiveDefinite(hessian, -gradient);
    if (!step) break;
    T_b_a = {(Exp(step->head<3>()) * T_b_a.rotation).normalized(),
             (t + across * step->tail<2>()).normalized()};
  }
  return T_b_a;
}

// A point behind either camera counts as one at infinity, the nearest that it can really be.
double PoseCost(const Pose& T_b_a, const Correspondences& pairs, double noise_rad) {
  const Mat3 E = EssentialOf(T_b_a);
  double cost = 0;
  for (const Correspondence& pair : pairs) {
    const Vec3 a = T_b_a.rotation * pair.a;
    const Vec3 normal = a.cross(pair.b);
    const bool in_front =
        pair.b.cross(T_b_a.position).dot(normal) > 0 && a.cross(T_b_a.position).dot(normal) > 0;
    const double square = in_front ? SquaredEpipolarError(E, pair) : (a - pair.b).squaredNorm();
    cost += std::min(square / (noise_rad * noise_rad), kInlierSigmas * kInlierSigmas);
  }
  return cost;
}

struct RatedPose {
  double cost;
  Pose T_b_a;
};

RatedPose WithBetterSign(const Pose& T_b_a, const Correspondences& pairs, double noise_rad) {
  const Pose reversed{T_b_a.rotation, -T_b_a.position};
  return std::ranges::min(RatedPose{PoseCost(T_b_a, pairs, noise_rad), T_b_a},
                          RatedPose{PoseCost(reversed, pairs, noise_rad), reversed}, {},
                          &RatedPose::cost);
}

}  // namespace

std::vector<Pose> FindRelativePoses(const Correspondences& pairs, double noise_rad,
                                    const std::optional<Quat>& R_b_a_hint) {
  constexpr MatrixModel kEssential{8, FitEssentialMatrix, SquaredEpipolarError};
  constexpr MatrixModel kHomography{4, FitHomography, SquaredTransferError};
  if (pairs.size() < kEssential.sample_size) return {};
  const double threshold_rad = kInlierSigmas * noise_rad;
  std::vector<Pose> guesses =
      DecomposeEssentialMatrix(FitByRansac(kEssential, pairs, threshold_rad));
  std::ranges::copy(DecomposeHomography(FitByRansac(kHomography, pairs, 2 * threshold_rad)),
                    std::back_inserter(guesses));
  guesses.push_back(WithBestTranslation(R_b_a_hint.value_or(FitRotation(pairs)), pairs));

  std::vector<RatedPose> rated;
  for (const Pose& guess : guesses) {
    const RatedPose pose =
        WithBetterSign(RefineRelativePose(guess, pairs, noise_rad), pairs, noise_rad);
    if (std::isfinite(pose.cost)) rated.push_back(pose);
  }
  if (rated.empty()) return {};
  std::ranges::stable_sort(rated, {}, &RatedPose::cost);
  const RatedPose& best = rated.front();
  for (const RatedPose& rival : rated) {
    if (rival.cost > kRivalCostRatio * best.cost + kInlierSigmas * kInlierSigmas) break;
    if ((rival.T_b_a.position - best.T_b_a.position).norm() > kSameDirectionRad) {
      return {best.T_b_a, rival.T_b_a};
    }
  }
  return {best.T_b_a};
}

double MedianParallax(const Correspondences& pairs) {
  const Mat3 R_b_a = FitRotation(pairs).toRotationMatrix();
  std::vector<double> angles(pairs.size());
  std::ranges::transform(pairs, angles.begin(), [&](const Correspondence& pair) {
    return (R_b_a * pair.a - pair.b).norm();
  });
  return Median(std::move(angles));
}

}  // namespace haltere
