#include "haltere/sensors/camera_clock.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "haltere/core/quantile.h"

namespace haltere {

TimeNs CameraClock::Add(TimeNs stamp_ns, std::optional<double> flow_px) {
  constexpr std::size_t kStampsForPeriod = 6;
  constexpr double kLeastFlowPx = 0.5;
  // Stamps spread evenly between the ticks scatter by 0.29 periods.
  constexpr double kMostJitterPeriods = 0.25;
  const double step_s = ToSeconds(stamp_ns - std::exchange(last_stamp_ns_, stamp_ns));
  TimeNs result_ns = stamp_ns;
  if (fit_) {
    const auto ticks = static_cast<double>(fit_->Add(stamp_ns, 1));
    const bool moves = flow_px && *flow_px > kLeastFlowPx;
    Weigh(moves ? std::optional(Speeds{std::log(*flow_px / step_s), std::log(*flow_px / ticks)})
                : std::nullopt);
    const bool follows = std::abs(ToSeconds(stamp_ns - fit_->steady_ns())) < fit_->period_s();
    if (!follows || fit_->jitter_s() > kMostJitterPeriods * fit_->period_s()) {
      fit_.reset();
    } else if (replaces_stamps_) {
      result_ns = fit_->steady_ns();
    }
  } else {
    first_stamps_ns_.push_back(stamp_ns);
    if (first_stamps_ns_.size() == kStampsForPeriod) StartFit();
  }
  if (last_result_ns_) result_ns = std::max(result_ns, *last_result_ns_ + 1);
  last_result_ns_ = result_ns;
  return result_ns;
}

TimeNs CameraClock::Restamp(TimeNs stamp_ns) const {
  if (!replaces_stamps_ || !fit_) return stamp_ns;
  return stamp_ns -
         ToNanoseconds(std::remainder(ToSeconds(stamp_ns - fit_->steady_ns()), fit_->period_s()));
}

void CameraClock::StartFit() {
  const std::vector<TimeNs> stamps_ns = std::exchange(first_stamps_ns_, {});
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < stamps_ns.size(); ++i)
    steps_s.push_back(ToSeconds(stamps_ns[i] - stamps_ns[i - 1]));
  // The mean step is more exact than the median, but must count dropped frames.
  const double median_s = Median(steps_s);
  double ticks = 0;
  for (const double step_s : steps_s) ticks += std::max(1.0, std::floor(step_s / median_s + 0.25));
  fit_.emplace(stamps_ns.front(), ToSeconds(stamps_ns.back() - stamps_ns.front()) / ticks);
  for (std::size_t i = 1; i < stamps_ns.size(); ++i) fit_->Add(stamps_ns[i], 1);
  last_speeds_.reset();
}

// A likelihood-ratio test of which clock makes the image's speed change more smoothly.
void CameraClock::Weigh(const std::optional<Speeds>& speeds) {
  constexpr double kLeastLogLikelihood = 4;
  constexpr double kLeastJitterS = 1e-3;
  constexpr double kKept = 0.995;
  const std::optional<Speeds> last = std::exchange(last_speeds_, speeds);
  if (!last || !speeds) return;
  roughness_.by_stamps =
      kKept * roughness_.by_stamps + std::pow(speeds->by_stamps - last->by_stamps, 2);
  roughness_.by_ticks =
      kKept * roughness_.by_ticks + std::pow(speeds->by_ticks - last->by_ticks, 2);
  compared_ = kKept * compared_ + 1;
  const double evidence =
      (compared_ - 2) / 2 * std::log(roughness_.by_stamps / roughness_.by_ticks);
  if (compared_ > 3 && evidence > kLeastLogLikelihood && jitter_s() > kLeastJitterS)
    replaces_stamps_ = true;
}

}  // namespace haltere
