#pragma once

#include <optional>

#include "haltere/graph/graph.h"

namespace haltere {

/// The cost d' H d / 2 + g' d, where d is how far its variables have moved from their origin.
///
/// An invariant prior measures d so that rotating the world about z or shifting it moves d along
/// four constant directions, wherever the estimate has gone. What H does not know of yaw and
/// position at the origin, it then never learns. docs/graph.md has the derivation.
class MarginalPrior final : public Factor {
 public:
  /// The origin is the present estimate. The first of the keys that is a pose in the world carries
  /// the yaw and the position. The Hessian is symmetric.
  MarginalPrior(const Values& values, const Keys& keys, Quadratic quadratic, bool invariant);

  /// The square root of the cost, which lacks a constant.
  void Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const override;
  double Cost(const Arguments& x) const override;
  /// Gives the whole Hessian.
  double Linearize(const Arguments& x, int wanted_columns, Quadratic& model) const override;

  /// By which the world has rotated about z since the origin. Zero unless the prior is invariant.
  double YawSinceOrigin(const Arguments& x) const;

  const Values& origin() const { return origin_; }
  const Quadratic& quadratic() const { return quadratic_; }

 private:
  /// Three components of d that are no plain difference.
  struct Part {
    enum Kind { kPoint, kVector, kAttitude, kOtherRotation } kind;
    std::size_t key;
    int coordinate;
    int row;
  };
  struct Deviation;

  Deviation Deviate(const Arguments& x) const;
  /// matrix <- matrix * J, for the Jacobian J of d by a step, which is sparse.
  void MultiplyByJacobian(const Deviation& deviation, Eigen::Ref<MatX> matrix) const;

  Values origin_;
  std::vector<const Variable*> variables_;  ///< In `origin_`, by key.
  Quadratic quadratic_;
  std::vector<Part> parts_;
  std::optional<Part> reference_;  ///< The point of the pose that carries yaw and position.
  mutable MatX square_root_;       ///< Only Evaluate needs it.
};

}  // namespace haltere
