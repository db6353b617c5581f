#include "haltere/rig/dispersion_meter.h"

#include <Eigen/Cholesky>

namespace haltere {

void DispersionMeter::Add(const CorrectionFit& fit, TimeNs t_ns) {
  // About the life of a track, and so of its error.
  constexpr double kSpacingS = 1.5;
  if (last_ns_ && ToSeconds(t_ns - *last_ns_) < kSpacingS) return;
  if (last_ns_ && last_.indices == fit.indices) {
    const Eigen::LLT<MatX> earlier(last_.covariance);
    const VecX move = fit.step - last_.step;
    const double shrunk = static_cast<double>(move.size()) - earlier.solve(fit.covariance).trace();
    if (earlier.info() == Eigen::Success && shrunk > 0) {
      wandered_ += move.dot(VecX(earlier.solve(move)));
      expected_ += shrunk;
    }
  }
  last_ns_ = t_ns;
  last_ = fit;
}

}  // namespace haltere
