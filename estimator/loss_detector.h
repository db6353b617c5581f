#pragma once

#include <optional>
#include <string>

#include "haltere/core/estimate.h"

namespace haltere {

/// Watches one back end's estimates for signs that it has lost track.
class LossDetector {
 public:
  /// The reason, if this estimate must not be trusted.
  std::optional<std::string> Check(const FrameEstimate& estimate, bool contradicts_imu = false,
                                   int direct_points = 0);

  /// The last estimate rested on enough tracks, with no sign of trouble.
  bool IsAtEase() const { return disagreement_s_ == 0 && !IsBlind(); }
  bool IsBlind() const { return last_agreement_ns_ != previous_ns_; }

 private:
  std::optional<TimeNs> first_ns_;
  std::optional<TimeNs> last_agreement_ns_;
  double disagreement_s_ = 0;
  std::optional<TimeNs> previous_ns_;
};

}  // namespace haltere
