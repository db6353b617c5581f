#include "haltere/calibration/numeric_fit.h"

#include "haltere/initialization/levenberg_marquardt.h"

namespace haltere {
namespace {

struct NumericProblem {
  QuadraticModel Linearize() const {
    constexpr double kStep = 1e-6;
    MatX jacobian(value.size(), parameters.size());
    for (Eigen::Index i = 0; i < parameters.size(); ++i) {
      jacobian.col(i) =
          ((*function)(parameters + kStep * VecX::Unit(parameters.size(), i)) - value) / kStep;
    }
    QuadraticModel model(parameters.size());
    model.hessian = jacobian.transpose().lazyProduct(jacobian);
    model.hessian.diagonal().array() += kStep;
    model.gradient = jacobian.transpose().lazyProduct(value);
    return model;
  }

  void Move(const VecX& step) {
    parameters += step;
    value = (*function)(parameters);
  }

  double cost() const { return value.squaredNorm() / 2; }

  const ResidualFunction* function;
  VecX parameters;
  VecX value;
};

}  // namespace

VecX FitNumerically(const ResidualFunction& residuals, const VecX& start, int iterations) {
  constexpr double kLeastDamping = 1e-7;
  NumericProblem problem{&residuals, start, residuals(start)};
  MinimizeDamped(problem, iterations, kLeastDamping);
  return problem.parameters;
}

}  // namespace haltere
