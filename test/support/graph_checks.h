#pragma once

#include <map>

#include <Eigen/Cholesky>

#include "haltere/graph/graph.h"

#include "support/numeric_jacobian.h"

namespace haltere {

/// Numbers that look random, and are the same every time.
inline VecX Pattern(Eigen::Index size, double amplitude, double phase = 0) {
  return amplitude *
         (VecX::LinSpaced(size, 1, 3.7 * static_cast<double>(size)).array() + phase).square().sin();
}

/// Moves the variables by the parts of `step`.
inline void Move(Values& values, const Keys& keys, const VecX& step) {
  for (int row = 0; const Key key : keys) {
    Variable& variable = values[key];
    variable.coordinates =
        Plus(variable.space, variable.coordinates, step.segment(row, variable.size()));
    row += variable.size();
  }
}

inline VecX ResidualOf(const Factor& factor, const Values& values, MatX* jacobian = nullptr) {
  VecX residual(factor.rows());
  if (jacobian != nullptr) jacobian->setZero(factor.rows(), values.SizeOf(factor.keys()));
  factor.Evaluate(Arguments(values.CoordinatesOf(factor.keys())), residual, jacobian);
  return residual;
}

inline testing::AssertionResult HasTrueJacobian(const Factor& factor, const Values& values,
                                                double tolerance = 1e-6) {
  MatX jacobian;
  ResidualOf(factor, values, &jacobian);
  return MatchesCentralDifferences(
      jacobian,
      [&](const VecX& step) {
        Values moved = values;
        Move(moved, factor.keys(), step);
        return ResidualOf(factor, moved);
      },
      tolerance);
}

/// A graph's normal equations as one dense matrix, from nothing but its factors' residuals.
struct DenseSystem : Quadratic {
  explicit DenseSystem(Graph graph) {
    int size = 0;
    for (const auto& [key, variable] : graph.values) {
      for (int i = 0; i < variable.size(); ++i) rows[key].push_back(size++);
      graph.factors.push_back(
          MakePriorFactor(key, variable.space, variable.prior_mean, variable.prior_sigmas));
    }
    Quadratic::operator=(Zero(size));
    for (const FactorPtr& factor : graph.factors) {
      MatX jacobian;
      const VecX residual = ResidualOf(*factor, graph.values, &jacobian);
      const MatX weighted = factor->loss().Weight(residual.squaredNorm()) * jacobian.transpose();
      const std::vector<int> own = RowsOf(factor->keys());
      hessian(own, own) += MatX(weighted * jacobian);
      gradient(own) += VecX(weighted * residual);
    }
    for (const auto& [key, variable] : graph.values) {
      for (int i = 0; i < variable.size(); ++i) {
        if (variable.prior_sigmas[i] > 0) estimated.push_back(rows[key][i]);
      }
    }
  }

  std::vector<int> RowsOf(const Keys& keys) const {
    std::vector<int> all;
    for (const Key key : keys) all.insert(all.end(), rows.at(key).begin(), rows.at(key).end());
    return all;
  }

  /// Zero for what is fixed.
  MatX Covariance() const {
    MatX covariance = MatX::Zero(hessian.rows(), hessian.cols());
    const auto size = std::ssize(estimated);
    covariance(estimated, estimated) =
        MatX(MatX(hessian(estimated, estimated)).llt().solve(MatX::Identity(size, size)));
    return covariance;
  }

  VecX Step(const Keys& keys) const { return VecX(-Covariance() * gradient)(RowsOf(keys)); }

  std::map<Key, std::vector<int>> rows;
  std::vector<int> estimated;
};

}  // namespace haltere
