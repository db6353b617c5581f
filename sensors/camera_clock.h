#pragma once

#include <optional>
#include <vector>

#include "haltere/sensors/clock_fit.h"

namespace haltere {

/// Recovers a camera's steady clock from stamps that jitter, once the images show that it is the
/// stamps that are uneven and not the exposures. Until then stamps pass unchanged.
class CameraClock {
 public:
  /// Takes every frame in order, with how far the image moved since the last. The results ascend.
  TimeNs Add(TimeNs stamp_ns, std::optional<double> flow_px);

  /// The tick nearest to an earlier stamp, by what is known now.
  TimeNs Restamp(TimeNs stamp_ns) const;

  bool replaces_stamps() const { return replaces_stamps_; }
  double jitter_s() const { return fit_ ? fit_->jitter_s() : 0; }

 private:
  /// The logarithm of the image's speed, by each clock.
  struct Speeds {
    double by_stamps;
    double by_ticks;
  };

  void StartFit();
  void Weigh(const std::optional<Speeds>& speeds);

  std::vector<TimeNs> first_stamps_ns_;
  std::optional<ClockFit> fit_;
  std::optional<Speeds> last_speeds_;
  Speeds roughness_{0, 0};  ///< Sums of squared changes.
  double compared_ = 0;
  bool replaces_stamps_ = false;
  TimeNs last_stamp_ns_ = 0;
  std::optional<TimeNs> last_result_ns_;
};

}  // namespace haltere
