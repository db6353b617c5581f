#include "haltere/factors/user/tied_factor.h"

#include <algorithm>

#include <Eigen/Cholesky>

namespace haltere {
namespace {

bool SeesWorld(const std::vector<NavState>& states, const MatX& jacobian) {
  // Far above the error of central differences.
  constexpr double kLeastShare = 1e-4;
  MatX change = MatX::Zero(jacobian.rows(), 4);
  double size = 0;
  for (Eigen::Index i = 0; i < std::ssize(states); ++i) {
    const Vec3 up = Vec3::UnitZ();
    Mat<9, 4> directions = Mat<9, 4>::Identity();
    directions.col(3) << up.cross(states[i].T_world_imu.position - states[0].T_world_imu.position),
        up, up.cross(states[i].v_world);
    const MatX slopes = jacobian.middleCols(NavState::kSize * i, 9);
    change += slopes.lazyProduct(directions);
    size += slopes.norm();
  }
  return change.norm() > kLeastShare * size;
}

}  // namespace

TiedFactor::TiedFactor(CheckedFactorPtr factor, Binding binding, int rows, const Loss& loss)
    : Factor("'" + factor->given().name + "'", binding.keys, rows, loss),
      factor_(std::move(factor)),
      binding_(std::move(binding)) {}

std::shared_ptr<const TiedFactor> TiedFactor::Make(const CheckedFactorPtr& factor,
                                                   const FactorPlaces& places, const Values& values,
                                                   const ImuBuffer& imu, const ImuNoise& noise,
                                                   const Loss& loss) {
  Binding binding;
  const auto add_source = [&](const Keys& parts) {
    Keys& keys = binding.keys;
    const auto found = std::ranges::find(keys, parts.front());
    binding.sources.push_back({static_cast<std::size_t>(found - keys.begin()),
                               values.SizeOf({keys.begin(), found}), values.SizeOf(parts),
                               values[parts.front()].coordinates.size()});
    if (found == keys.end()) keys.insert(keys.end(), parts.begin(), parts.end());
  };
  for (std::size_t i = 0; i < places.anchors.size(); ++i) {
    const StateAnchor& anchor = places.anchors[i];
    add_source({anchor.pose, anchor.motion});
    binding.reaches.emplace_back(anchor.StateIn(values), factor->given().t_ns[i], imu, noise);
  }
  for (const Key key : places.variables) add_source({key});

  const FactorArguments first = ArgumentsOf(binding, Arguments(values.CoordinatesOf(binding.keys)));
  const Eigen::Index rows = factor->Residual(first).size();
  const MatX jacobian = factor->Jacobian(first);
  MatX covariance = MatX::Identity(rows, rows);
  for (Eigen::Index i = 0; i < std::ssize(binding.reaches); ++i) {
    const MatX spread = jacobian.middleCols(NavState::kSize * i, NavState::kSize) *
                        binding.reaches[i].sigmas().asDiagonal();
    covariance += spread.lazyProduct(spread.transpose());
  }
  const std::shared_ptr<TiedFactor> tied(
      new TiedFactor(factor, std::move(binding), static_cast<int>(rows), loss));
  tied->whitening_ = covariance.llt().matrixL().solve(MatX::Identity(rows, rows));
  tied->sees_world_ = SeesWorld(first.states, jacobian);
  return tied;
}

FactorArguments TiedFactor::ArgumentsOf(const Binding& binding, const Arguments& x) {
  FactorArguments arguments;
  arguments.states.reserve(binding.reaches.size());
  arguments.variables.reserve(binding.sources.size() - binding.reaches.size());
  for (std::size_t i = 0; i < binding.sources.size(); ++i) {
    const Source& source = binding.sources[i];
    if (i < binding.reaches.size()) {
      arguments.states.push_back(binding.reaches[i].From(StateAt(x, source.key)));
    } else {
      arguments.variables.emplace_back(x.vector<Eigen::Dynamic>(source.key, source.coordinates));
    }
  }
  return arguments;
}

void TiedFactor::Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const {
  const FactorArguments arguments = ArgumentsOf(binding_, x);
  residual = whitening_.lazyProduct(factor_->Residual(arguments));
  if (jacobian == nullptr) return;
  MatX own = whitening_.lazyProduct(factor_->Jacobian(arguments));
  Eigen::Index column = 0;
  for (std::size_t i = 0; i < binding_.sources.size(); ++i) {
    const Source& source = binding_.sources[i];
    auto slopes = own.middleCols(column, source.size);
    if (i < binding_.reaches.size()) binding_.reaches[i].PullBack(StateAt(x, source.key), slopes);
    jacobian->middleCols(source.column, source.size) += slopes;
    column += source.size;
  }
}

}  // namespace haltere
