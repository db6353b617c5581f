#include "haltere/geometry/pose_fit.h"

#include <Eigen/Cholesky>

namespace haltere {
namespace {

// The points' residuals under weights that follow the estimate.
class WeightedPoints {
 public:
  WeightedPoints(const PointResiduals& residuals, const PoseFitOptions& options)
      : residuals_(residuals), options_(options) {}

  const std::vector<PointResidual>& At(const Pose& pose) {
    if (pose_ && pose_->position == pose.position &&
        pose_->rotation.coeffs() == pose.rotation.coeffs())
      return points_;
    pose_ = pose;
    points_.clear();
    residuals_(pose, points_);
    return points_;
  }

  void Reweigh(const Pose& pose, PoseFit& fit) {
    fit.residuals = At(pose);
    fit.chi_squares.clear();
    for (const PointResidual& point : points_)
      fit.chi_squares.push_back(point.value.dot(point.information * point.value));
    if (options_.variance_ratio) fit.variance_ratio = options_.variance_ratio(fit.chi_squares);
    roots_.resize(points_.size());
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const Mat2 weighted = points_[i].information / fit.variance_ratio *
                            options_.loss.Weight(fit.chi_squares[i] / fit.variance_ratio);
      const double first = std::sqrt(weighted(0, 0));
      const double cross = first > 0 ? weighted(0, 1) / first : 0;
      roots_[i] << first, cross, 0, std::sqrt(std::max(0.0, weighted(1, 1) - cross * cross));
    }
  }

  void Evaluate(const Pose& pose, VecX& residual, MatX* jacobian) {
    for (Eigen::Index i = 0; const PointResidual& point : At(pose)) {
      residual.segment<2>(2 * i) = roots_[i] * point.value;
      if (jacobian != nullptr) jacobian->block<2, 6>(2 * i, 0) = roots_[i] * point.d_pose;
      ++i;
    }
  }

 private:
  const PointResiduals& residuals_;
  const PoseFitOptions& options_;
  std::optional<Pose> pose_;  // Of `points_`.
  std::vector<PointResidual> points_;
  std::vector<Mat2> roots_;  // Of each point's weighted information.
};

FactorPtr MakePosePrior(Key key, const Pose& mean, const Mat6& information) {
  return MakeFactor("pose prior", {key}, 6,
                    [root = Mat6(information.llt().matrixU()), mean = CoordinatesOf(mean)](
                        const Arguments& x, VecX& residual, MatX* jacobian) {
                      residual = root * Vec6(Minus(Space::kPose, x.vector<7>(0), mean, jacobian));
                      if (jacobian != nullptr) *jacobian = root * Mat6(*jacobian);
                    });
}

}  // namespace

std::optional<PoseFit> FitPose(const Pose& guess, const PointResiduals& residuals,
                               const PoseFitOptions& options) {
  constexpr TypedKey<Pose> kPose{{0, 'p'}};
  WeightedPoints points(residuals, options);
  Graph graph;
  graph.values.Add(kPose, Variable(guess));
  graph.factors = {MakeFactor("points", {kPose}, 2 * static_cast<int>(points.At(guess).size()),
                              [&](const Arguments& x, VecX& residual, MatX* jacobian) {
                                points.Evaluate(x.pose(0), residual, jacobian);
                              })};
  if (!options.prior_information.isZero(0))
    graph.factors.push_back(MakePosePrior(kPose, guess, options.prior_information));

  PoseFit fit;
  const SolveSummary summary =
      Minimize(graph, {.name = options.name,
                       .steps = options.steps,
                       .least_decrease = options.least_decrease,
                       .covariances = {{kPose}},
                       .reweigh = [&] { points.Reweigh(graph.values.Get(kPose), fit); }});
  if (summary.covariances.empty()) return std::nullopt;
  fit.pose = graph.values.Get(kPose);
  fit.covariance = summary.covariances.front();
  return fit;
}

}  // namespace haltere
