#include "haltere/estimator/window/window_prior.h"

#include "haltere/estimator/window/scale_gauge.h"
#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/graph/marginals.h"

namespace haltere {
namespace {

Keys PosesAndCalibration(const Bundle& window) {
  Keys keys;
  keys.reserve(window.frames());
  for (int frame = 0; frame < window.frames(); ++frame) keys.push_back(window.KeysOf(frame).pose);
  std::ranges::copy(window.rig.layout().keys(), std::back_inserter(keys));
  return keys;
}

void ShiftPoints(Values& values, const Vec3& shift_world) {
  for (auto& [key, variable] : values) {
    if (variable.role == WorldRole::kPlacement && variable.space != Space::kRotation)
      variable.coordinates.head<3>() += shift_world;
  }
}

}  // namespace

void WindowPrior::Start(Bundle& window, int fixed_frame,
                        std::optional<double> accel_bias_sigma_mps2,
                        const std::optional<Vec2>& gauge_sigmas) {
  constexpr double kGaugeSigma = 1e-3;     // m and rad
  constexpr double kSpeedSigma = 10;       // m/s
  constexpr double kGyroBiasSigma = 0.1;   // rad/s
  constexpr double kAccelBiasSigma = 0.1;  // m/s^2
  Keys keys = PosesAndCalibration(window);
  keys.push_back(window.KeysOf(0).motion);
  Values origin = window.graph.values;
  if (accel_bias_sigma_mps2) origin[keys.back()].coordinates.tail<3>().setZero();
  VecX sigmas = VecX::Constant(origin.SizeOf(keys), HUGE_VAL);
  const Vec2 gauge = gauge_sigmas.value_or(Vec2::Constant(kGaugeSigma));
  sigmas.segment<6>(Eigen::Index{6} * fixed_frame) << Vec3::Constant(gauge[0]), 1, 1, gauge[1];
  sigmas.tail<9>() << Vec3::Constant(kSpeedSigma), Vec3::Constant(kGyroBiasSigma),
      Vec3::Constant(accel_bias_sigma_mps2.value_or(kAccelBiasSigma));
  factor_ = std::make_shared<const MarginalPrior>(
      origin, keys,
      Quadratic{sigmas.cwiseAbs2().cwiseInverse().asDiagonal(), VecX::Zero(sigmas.size())},
      invariant_);
  window.graph.factors.push_back(factor_);
}

void WindowPrior::MarginalizeOldest(Bundle& window, Keys others) {
  const Values& values = window.graph.values;
  const Keys seen = PosesAndCalibration(window);
  LandmarkFactor leaving(window, /*last_anchor_frame=*/0);
  Quadratic visual = Reduce(values, {}, &leaving, {}, seen);
  if (hides_scale_ && window.cameras() == 1 && window.sensor(0).depth_sigma == 0) {
    ScaleGauge(window, values, seen).Hide(visual);
    const Keys& keys = factor_->keys();
    const std::vector<const double*> coordinates = values.CoordinatesOf(keys);
    const Arguments now(coordinates);
    Quadratic carried;
    factor_->Linearize(now, factor_->rows(), carried);
    ScaleGauge(window, values, keys)
        .CarryFrom(ScaleGauge(window, factor_->origin(), keys),
                   Exp(factor_->YawSinceOrigin(now) * Vec3::UnitZ()).toRotationMatrix(), carried);
    Replace(window, values, std::move(carried));
  }
  window.graph.factors.push_back(
      std::make_shared<const MarginalPrior>(values, seen, std::move(visual), invariant_));
  std::ranges::copy(window.KeysOf(0).both(), std::back_inserter(others));
  factor_ = Marginalize(window.graph, others, invariant_);
  window.DropOldest();
}

void WindowPrior::ForgetOldest(Bundle& window, const Keys& others) {
  window.graph.Remove(others);
  window.graph.Remove(window.KeysOf(0).both());
  window.DropOldest();
  Start(window, 0);
}

void WindowPrior::Shift(Bundle& window, const Vec3& shift_world) {
  ShiftPoints(window.graph.values, shift_world);
  Values origin = factor_->origin();
  ShiftPoints(origin, shift_world);
  Replace(window, origin, factor_->quadratic());
}

void WindowPrior::Replace(Bundle& window, const Values& origin, Quadratic quadratic) {
  auto next = std::make_shared<const MarginalPrior>(origin, factor_->keys(), std::move(quadratic),
                                                    invariant_);
  window.graph.Replace(factor_, next);
  factor_ = std::move(next);
}

}  // namespace haltere
