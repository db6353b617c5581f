#include "haltere/graph/factor.h"

#include "haltere/graph/dense_kernels.h"

namespace haltere {
namespace {

class FunctionFactor final : public Factor {
 public:
  using Function = std::function<void(const Arguments&, VecX&, MatX*)>;

  FunctionFactor(std::string name, Keys keys, int rows, Function function, Loss loss)
      : Factor(std::move(name), std::move(keys), rows, loss), function_(std::move(function)) {}

  void Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const override {
    function_(x, residual, jacobian);
  }

 private:
  Function function_;
};

}  // namespace

double Factor::Cost(const Arguments& x) const {
  VecX residual(rows_);
  Evaluate(x, residual, nullptr);
  return loss_.Cost(residual.squaredNorm());
}

double Factor::Linearize(const Arguments& x, int wanted_columns, Quadratic& model) const {
  VecX residual(rows_);
  MatX jacobian = MatX::Zero(rows_, model.gradient.size());
  Evaluate(x, residual, &jacobian);
  const double squared = residual.squaredNorm();
  const double root_weight = std::sqrt(loss_.Weight(squared));
  const MatX transposed = root_weight * jacobian.leftCols(wanted_columns).transpose();
  auto hessian = model.hessian.topLeftCorner(wanted_columns, wanted_columns);
  hessian.setZero();
  SubtractGramian(hessian, transposed);
  hessian = -hessian;
  model.gradient.head(wanted_columns).noalias() = transposed * (root_weight * residual);
  return loss_.Cost(squared);
}

FactorPtr MakeFactor(std::string name, Keys keys, int rows, FunctionFactor::Function evaluate,
                     Loss loss) {
  return std::make_shared<FunctionFactor>(std::move(name), std::move(keys), rows,
                                          std::move(evaluate), loss);
}

FactorPtr MakePriorFactor(Key key, Space space, const VecX& mean, const VecX& sigmas) {
  const VecX weights = (sigmas.array() > 0).select(sigmas.cwiseInverse(), 0);
  return MakeFactor("prior", {key}, static_cast<int>(sigmas.size()),
                    [=](const Arguments& x, VecX& residual, MatX* jacobian) {
                      residual = weights.cwiseProduct(
                          Minus(space, x.vector<Eigen::Dynamic>(0, mean.size()), mean, jacobian));
                      if (jacobian != nullptr) jacobian->array().colwise() *= weights.array();
                    });
}

FactorPtr MakeRandomWalkFactor(Key from, Key to, Space space, const VecX& sigmas) {
  const Eigen::Index count = sigmas.size() + (space == Space::kVector ? 0 : 1);
  return MakeFactor("random walk", {from, to}, static_cast<int>(sigmas.size()),
                    [=](const Arguments& x, VecX& residual, MatX* jacobian) {
                      MatX d_to;
                      residual = Minus(space, x.vector<Eigen::Dynamic>(1, count),
                                       x.vector<Eigen::Dynamic>(0, count), &d_to)
                                     .cwiseQuotient(sigmas);
                      if (jacobian == nullptr) return;
                      // The inverse right Jacobian is the transpose of the left one.
                      *jacobian << -d_to.transpose(), d_to;
                      jacobian->array().colwise() /= sigmas.array();
                    });
}

}  // namespace haltere
