#include "haltere/simulator/fitted_path.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/SparseCholesky>
#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

// Quintic, so that the simulated acceleration is smooth too.
constexpr int kSplineOrder = 6;
constexpr double kKnotsPerPeriod = 4;
// The IMU's last sample and a rolling shutter's rows lie a little outside the poses.
constexpr double kPathMarginS = 0.25;
// The condition number grows with the sixth power of a gap's length.
constexpr double kMostKnotsInGap = 200;

using SplineWeights = Vec<kSplineOrder>;

// Of the uniform B-splines that are not zero at the share `u` of a span, by de Boor's recurrence.
// Each derivative by `u` replaces one of its last steps by a difference.
SplineWeights WeightsAt(double u, int derivative) {
  SplineWeights weights = SplineWeights::Unit(0);
  for (int degree = 1; degree < kSplineOrder; ++degree) {
    for (int i = degree; i >= 0; --i) {
      const double left = i > 0 ? weights[i - 1] : 0;
      weights[i] = degree >= kSplineOrder - derivative
                       ? left - weights[i]
                       : ((u + degree - i) * left + (i + 1 - u) * weights[i]) / degree;
    }
  }
  return weights;
}

struct SplineSpan {
  SplineSpan(double t_s, double spacing_s)
      : first(static_cast<int>((t_s + kPathMarginS) / spacing_s)),
        u((t_s + kPathMarginS) / spacing_s - first) {}

  int first;  ///< Of its control points.
  double u;
};

void RequireFittable(const std::vector<TimedPose>& poses, double spacing_s) {
  int instants = poses.empty() ? 0 : 1;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const double step_s = poses[i].t_s - poses[i - 1].t_s;
    instants += step_s > 0 ? 1 : 0;
    if (step_s <= kMostKnotsInGap * spacing_s) continue;
    throw InputError(fmt::format(
        "has no pose for {:.1f} s after {:.1f} s, and at most {:.1f} s are bridged; cut "
        "the file there, or lower trajectory_cutoff_hz",
        step_s, poses[i - 1].t_s, kMostKnotsInGap * spacing_s));
  }
  if (instants < 3 || poses.back().t_s < kPathMarginS) {
    throw InputError(fmt::format("a curve needs at least 3 poses over {} s, not {} over {} s",
                                 kPathMarginS, instants, poses.empty() ? 0 : poses.back().t_s));
  }
}

}  // namespace

FittedPath::FittedPath(const std::vector<TimedPose>& poses, double cutoff_hz)
    : spacing_s_(1 / (kKnotsPerPeriod * cutoff_hz)) {
  RequireFittable(poses, spacing_s_);
  duration_s_ = poses.back().t_s;
  origin_ = poses.front().T_world_imu.position;
  Fit(poses);
  Vec2 squares = Vec2::Zero();
  for (const auto& [t_s, T_world_imu] : poses) {
    const Vec6 error = At(t_s).T_world_imu.Minus(T_world_imu);
    squares += Vec2(error.head<3>().squaredNorm(), error.tail<3>().squaredNorm());
  }
  misfit_m_ = std::sqrt(squares[0] / static_cast<double>(poses.size()));
  misfit_rad_ = std::sqrt(squares[1] / static_cast<double>(poses.size()));
}

void FittedPath::Fit(const std::vector<TimedPose>& poses) {
  const int count = SplineSpan(duration_s_ + kPathMarginS, spacing_s_).first + kSplineOrder;
  Eigen::SparseMatrix<double> lower(count, count);
  lower.reserve(Eigen::VectorXi::Constant(count, kSplineOrder));
  const auto add_square = [&](int first, const auto& row, double weight) {
    for (int j = 0; j < row.size(); ++j) {
      for (int i = j; i < row.size(); ++i)
        lower.coeffRef(first + i, first + j) += weight * row[i] * row[j];
    }
  };
  // With this weight on the jerk, a wave of frequency f keeps about 1 / (1 + (f / cutoff)^6) of its
  // size. The sinc allows for the control points' larger swing, and makes that exact at the cutoff.
  const double half_step_rad = std::numbers::pi / kKnotsPerPeriod;
  const double sinc = std::sin(half_step_rad) / half_step_rad;
  const double stiffness = std::pow(sinc / (2 * half_step_rad), 6);
  for (int i = 0; i + 4 <= count; ++i) add_square(i, Vec<4>(-1, 3, -3, 1), stiffness);

  decltype(control_points_) sums = decltype(control_points_)::Zero(count, 7);
  Vec<4> quaternion = poses.front().T_world_imu.rotation.coeffs();
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Vec<4> next = poses[i].T_world_imu.rotation.coeffs();
    quaternion = std::copysign(1.0, next.dot(quaternion)) * next;
    Vec<7> value;
    value << poses[i].T_world_imu.position - origin_, quaternion;
    // Each pose counts for the time around it, so that the rate does not change the cutoff.
    const double around_s =
        poses[std::min(i + 1, poses.size() - 1)].t_s - poses[i > 0 ? i - 1 : 0].t_s;
    const double weight = around_s / (2 * spacing_s_);
    const SplineSpan span(poses[i].t_s, spacing_s_);
    const SplineWeights weights = WeightsAt(span.u, 0);
    add_square(span.first, weights, weight);
    sums.middleRows<kSplineOrder>(span.first) += weight * weights * value.transpose();
  }
  lower.makeCompressed();
  const Eigen::SimplicialLDLT<decltype(lower), Eigen::Lower, Eigen::NaturalOrdering<int>> solver(
      lower);
  control_points_ = solver.solve(sums);
  if (solver.info() != Eigen::Success || !control_points_.allFinite())
    throw InputError("no curve fits these poses");
}

Kinematics FittedPath::At(double t_s) const {
  if (t_s > duration_s_ + kPathMarginS) t_s = std::fmod(t_s, duration_s_);
  const SplineSpan span(std::max(t_s, -kPathMarginS), spacing_s_);
  const auto derivative = [&](int order) -> Vec<7> {
    return control_points_.middleRows<kSplineOrder>(span.first).transpose() *
           WeightsAt(span.u, order) / std::pow(spacing_s_, order);
  };
  const Vec<7> value = derivative(0);
  const Vec<7> rate = derivative(1);
  const Quat rotation(value.tail<4>());
  return {{rotation.normalized(), origin_ + value.head<3>()},
          rate.head<3>(),
          derivative(2).head<3>(),
          2 * (rotation.conjugate() * Quat(rate.tail<4>())).vec() / rotation.squaredNorm()};
}

}  // namespace haltere
