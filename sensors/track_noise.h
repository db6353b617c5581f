#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/sensors/sensor_options.h"

namespace haltere {

/// Beyond this, residuals show a wrong estimate and not a noisy tracker.
inline double LargestPixelSigmaPx(const NoiseOptions& noise) {
  return 3 * std::max(1.0, noise.pixel_sigma_px);
}

/// Measures the tracking noise from what triangulation leaves of tracks.
class TrackNoiseMeter {
 public:
  /// An observation's residual, and which camera had it.
  struct Error {
    Vec2 px;
    int camera;
  };

  /// Those of one track, oldest first.
  void Add(std::span<const Error> errors);

  /// Per axis, from the median residual, and widened for the part of it that persists along a
  /// track. Empty with too few residuals.
  std::optional<double> SigmaPx() const;

 private:
  std::vector<double> squares_;
  std::vector<double> long_squares_;
  std::vector<double> long_changes_;
};

}  // namespace haltere
