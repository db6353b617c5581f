#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "haltere/graph/key.h"
#include "haltere/graph/loss.h"
#include "haltere/graph/quadratic.h"
#include "haltere/graph/variable.h"

namespace haltere {

/// The estimates of a factor's variables, in the order of its keys.
class Arguments {
 public:
  /// The variables from `wanted` on are fixed.
  Arguments(std::span<const double* const> coordinates, std::size_t wanted)
      : coordinates_(coordinates), wanted_(wanted) {}
  explicit Arguments(std::span<const double* const> coordinates)
      : Arguments(coordinates, coordinates.size()) {}

  const double* data(std::size_t i) const { return coordinates_[i]; }
  Pose pose(std::size_t i) const { return PoseAt(data(i)); }
  template <int Size>
  Eigen::Map<const Vec<Size>> vector(std::size_t i, Eigen::Index size = Size) const {
    return {data(i), size};
  }

  /// If not, the factor may leave the Jacobian by that variable out.
  bool Wants(std::size_t i) const { return i < wanted_; }

 private:
  std::span<const double* const> coordinates_;
  std::size_t wanted_;
};

/// A measurement: a whitened residual on a few variables, and its loss. It never changes.
class Factor {
 public:
  /// The keys are distinct. `name` is for error messages.
  Factor(std::string name, Keys keys, int rows, Loss loss = {})
      : name_(std::move(name)), keys_(std::move(keys)), rows_(rows), loss_(loss) {}
  Factor(const Factor&) = delete;
  Factor& operator=(const Factor&) = delete;
  virtual ~Factor() = default;

  /// `residual` has rows() entries. `jacobian` is null, or zero with the columns of each variable's
  /// step side by side.
  virtual void Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const = 0;

  // These two follow from Evaluate. A factor with a quicker way overrides them.

  virtual double Cost(const Arguments& x) const;
  /// Returns the cost, and its Gauss-Newton model in `model`, which has the Jacobian's width. Only
  /// the Hessian's lower triangle counts, and only its first `wanted_columns`.
  virtual double Linearize(const Arguments& x, int wanted_columns, Quadratic& model) const;

  const std::string& name() const { return name_; }
  const Keys& keys() const { return keys_; }
  int rows() const { return rows_; }
  const Loss& loss() const { return loss_; }

 private:
  std::string name_;
  Keys keys_;
  int rows_;
  Loss loss_;
};

using FactorPtr = std::shared_ptr<const Factor>;

/// A factor that needs no class of its own. `evaluate` is as Factor::Evaluate.
FactorPtr MakeFactor(std::string name, Keys keys, int rows,
                     std::function<void(const Arguments&, VecX&, MatX*)> evaluate, Loss loss = {});

/// (x - mean) / sigmas on the manifold. Rows whose sigma is zero or infinite are zero.
FactorPtr MakePriorFactor(Key key, Space space, const VecX& mean, const VecX& sigmas);

/// (x_to - x_from) / sigmas on the manifold.
FactorPtr MakeRandomWalkFactor(Key from, Key to, Space space, const VecX& sigmas);

}  // namespace haltere
