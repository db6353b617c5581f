#pragma once

#include <optional>

#include "haltere/core/time.h"
#include "haltere/rig/correction_evidence.h"

namespace haltere {

/// Measures by how much the measurements overstate what they know of the calibration. Under a true
/// model, a fit moves from one time to the next just as far as its covariance shrinks. Errors that
/// persist, such as drifting tracks, make it wander further.
class DispersionMeter {
 public:
  /// Takes fits under the same prior, of the same parts.
  void Add(const CorrectionFit& fit, TimeNs t_ns);

  /// The factor on the measurements' variance that explains the wandering. At least one.
  double inflation() const { return std::max(1.0, wandered_ / expected_); }

 private:
  std::optional<TimeNs> last_ns_;
  CorrectionFit last_;
  // Until there is more to go by, the data are taken for as poor as a good real recording.
  double wandered_ = 45;
  double expected_ = 15;
};

}  // namespace haltere
