#include "haltere/factors/user/checked_factor.h"

#include <algorithm>
#include <limits>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

Eigen::Index ErrorSize(Space space, const UserVector& coordinates) {
  return coordinates.size() - (space == Space::kVector ? 0 : 1);
}

}  // namespace

CheckedFactor::CheckedFactor(UserFactor factor, std::vector<Space> spaces)
    : factor_(std::move(factor)),
      spaces_(std::move(spaces)),
      last_ns_(factor_.t_ns.empty() ? std::numeric_limits<TimeNs>::min()
                                    : std::ranges::max(factor_.t_ns)) {}

Loss CheckedFactor::loss() const {
  const auto [kind, sigmas] = factor_.loss;
  if (kind == RobustLoss::kNone) return {};
  return {kind == RobustLoss::kHuber ? Loss::kHuber : Loss::kCauchy, sigmas};
}

void CheckedFactor::Fail(const std::string& cause) {
  has_failed_ = true;
  const std::string when = factor_.t_ns.empty() ? "" : " at " + std::to_string(last_ns_) + " ns";
  throw InputError("the factor '" + factor_.name + "'" + when + " " + cause);
}

template <typename Function>
auto CheckedFactor::Call(const Function& function, const FactorArguments& x) {
  try {
    return function(x);
  } catch (const std::exception& error) {
    Fail(std::string("threw: ") + error.what());
  } catch (...) {
    Fail("threw an exception");
  }
}

VecX CheckedFactor::Residual(const FactorArguments& x) {
  VecX residual = Call(factor_.residual, x);
  if (residual.size() == 0) Fail("gave no residual");
  if (rows_ != 0 && residual.size() != rows_)
    Fail("changed its size from " + std::to_string(rows_) + " to " +
         std::to_string(residual.size()));
  rows_ = residual.size();
  // An estimate that has run away is not the factor's fault, and the back end reports it.
  const bool is_sound =
      std::ranges::all_of(x.states, [](const NavState& it) { return it.Minus({}).allFinite(); }) &&
      std::ranges::all_of(x.variables, [](const UserVector& it) { return it.allFinite(); });
  if (!residual.allFinite() && is_sound) Fail("gave a residual that is not finite");
  return residual;
}

MatX CheckedFactor::Jacobian(const FactorArguments& x) {
  Eigen::Index columns = NavState::kSize * std::ssize(x.states);
  for (std::size_t i = 0; i < spaces_.size(); ++i) columns += ErrorSize(spaces_[i], x.variables[i]);
  if (!factor_.jacobian) return CentralDifferences(x, columns);
  MatX jacobian = Call(factor_.jacobian, x);
  if (jacobian.rows() != rows_ || jacobian.cols() != columns) {
    Fail("gave a Jacobian of " + std::to_string(jacobian.rows()) + " by " +
         std::to_string(jacobian.cols()) + ", and needs one of " + std::to_string(rows_) + " by " +
         std::to_string(columns));
  }
  if (!jacobian.allFinite() && Residual(x).allFinite()) Fail("gave a Jacobian that is not finite");
  return jacobian;
}

MatX CheckedFactor::CentralDifferences(FactorArguments x, Eigen::Index columns) {
  constexpr double kStep = 1e-5;
  MatX jacobian(rows_, columns);
  Eigen::Index column = 0;
  const auto differentiate = [&](auto& argument, Eigen::Index size, const auto& plus) {
    const auto kept = argument;
    for (Eigen::Index i = 0; i < size; ++i) {
      const VecX step = kStep * VecX::Unit(size, i);
      argument = plus(kept, step);
      const VecX ahead = Residual(x);
      argument = plus(kept, VecX(-step));
      jacobian.col(column++) = (ahead - Residual(x)) / (2 * kStep);
    }
    argument = kept;
  };
  for (NavState& state : x.states)
    differentiate(state, NavState::kSize,
                  [](const NavState& it, const VecX& step) { return it.Plus(step); });
  for (std::size_t i = 0; i < spaces_.size(); ++i) {
    differentiate(
        x.variables[i], ErrorSize(spaces_[i], x.variables[i]),
        [&](const UserVector& it, const VecX& step) { return Plus(spaces_[i], it, step); });
  }
  return jacobian;
}

}  // namespace haltere
