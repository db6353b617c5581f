#pragma once

#include <memory>
#include <optional>

#include "haltere/estimator/window/window_options.h"
#include "haltere/factors/bundle/bundle.h"
#include "haltere/graph/marginal_prior.h"

namespace haltere {

/// Keeps the factor in a window's graph that stands for all that has left the window.
class WindowPrior {
 public:
  explicit WindowPrior(const WindowOptions& options)
      : invariant_(options.invariant_prior), hides_scale_(options.scale_invariant_prior) {}

  /// Adds what is known before any measurement: the biases roughly, and by definition the position
  /// and yaw of `fixed_frame`. With its sigma, the accelerometer's bias is expected to be zero.
  /// `gauge_sigmas` loosen the position and the yaw.
  void Start(Bundle& window, int fixed_frame, std::optional<double> accel_bias_sigma_mps2 = {},
             const std::optional<Vec2>& gauge_sigmas = {});

  /// Removes the oldest keyframe and the landmarks that it anchors, and keeps what their factors
  /// say of the rest. Throws SolveError, and then leaves them for ForgetOldest.
  /// The `others` leave with them.
  void MarginalizeOldest(Bundle& window, Keys others = {});
  /// Removes them, and starts again without what they knew.
  void ForgetOldest(Bundle& window, const Keys& others = {});

  /// Moves the whole window and its prior, which changes no cost.
  void Shift(Bundle& window, const Vec3& shift_world);

  const MarginalPrior& factor() const { return *factor_; }

 private:
  void Replace(Bundle& window, const Values& origin, Quadratic quadratic);

  bool invariant_;
  bool hides_scale_;
  std::shared_ptr<const MarginalPrior> factor_;
};

}  // namespace haltere
