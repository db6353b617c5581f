#include "haltere/calibration/numeric_fit.h"

#include "haltere/graph/minimize.h"

namespace haltere {

VecX FitNumerically(const ResidualFunction& residuals, const VecX& start, int iterations) {
  constexpr double kStep = 1e-6;
  // Keeps a parameter in place that no residual depends on.
  constexpr double kPriorSigma = 1e3;
  constexpr TypedKey<VecX> kParameters{};
  Graph graph;
  graph.values.Add(kParameters, Variable(start)).prior_sigmas.setConstant(kPriorSigma);
  graph.factors = {MakeFactor(
      "numeric", {kParameters}, static_cast<int>(residuals(start).size()),
      [&](const Arguments& x, VecX& residual, MatX* jacobian) {
        const VecX parameters = x.vector<Eigen::Dynamic>(0, start.size());
        residual = residuals(parameters);
        for (Eigen::Index i = 0; jacobian != nullptr && i < start.size(); ++i)
          jacobian->col(i) =
              (residuals(parameters + kStep * VecX::Unit(start.size(), i)) - residual) / kStep;
      })};
  // Callers judge a fit by its residuals, and a failed one keeps the best that it found.
  std::ignore = Minimize(
      graph,
      {.name = "numeric fit", .steps = iterations, .least_decrease = 0.5, .least_damping = 1e-7});
  return graph.values.Get(kParameters);
}

}  // namespace haltere
