#include "haltere/estimator/filter/pixel_noise_meter.h"

#include "haltere/factors/pixel_sigma.h"

namespace haltere {

void PixelNoiseMeter::Add(const std::vector<double>& squared_errors_px) {
  constexpr std::size_t kRemembered = 1500;
  if (squared_errors_px.size() < 3) return;
  // The point's own three unknowns absorb part of the noise.
  const double rows = 2 * static_cast<double>(squared_errors_px.size());
  for (const double square : squared_errors_px) squares_.push_back(square * rows / (rows - 3));
  while (squares_.size() > kRemembered) squares_.pop_front();
}

std::optional<double> PixelNoiseMeter::SigmaPx() const {
  constexpr std::size_t kFewest = 30;
  if (squares_.size() < kFewest) return std::nullopt;
  return PixelSigmaFromSquares({squares_.begin(), squares_.end()});
}

}  // namespace haltere
