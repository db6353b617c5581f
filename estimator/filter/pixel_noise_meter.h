#pragma once

#include <deque>
#include <optional>
#include <vector>

namespace haltere {

/// Measures the tracking noise from what triangulation leaves of the latest tracks.
class PixelNoiseMeter {
 public:
  /// The squared residual of each observation of one track.
  void Add(const std::vector<double>& squared_errors_px);

  /// Per coordinate. Empty until there are enough residuals.
  std::optional<double> SigmaPx() const;

 private:
  std::deque<double> squares_;
};

}  // namespace haltere
