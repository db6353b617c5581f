#include "haltere/sensors/imu_clock.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "haltere/core/quantile.h"

namespace haltere {
namespace {

constexpr double kBurstStepPeriods = 0.3;

double StepS(const std::deque<ImuSample>& samples, std::size_t i) {
  return ToSeconds(samples[i].t_ns - samples[i - 1].t_ns);
}

// Between truly stamped samples the readings change less in a shorter step, and dropped samples
// leave steps that are multiples of the shortest. Stamps from the host show neither.
bool StampsAreUnrelatedToReadings(const std::deque<ImuSample>& samples, double period_s) {
  constexpr double kShortPeriods = 0.75;
  constexpr double kLeastShortShare = 0.15;
  constexpr double kLeastChangeRatio = 0.6;
  constexpr double kOnGridPeriods = 0.1;
  std::array<std::vector<double>, 2> changes;  // Over the other steps, and the short ones.
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    steps_s.push_back(StepS(samples, i));
    changes[steps_s.back() < kShortPeriods * period_s ? 1 : 0].push_back(
        (samples[i].gyro - samples[i - 1].gyro).norm());
  }
  if (static_cast<double>(changes[1].size()) <
          kLeastShortShare * static_cast<double>(steps_s.size()) ||
      Median(changes[1]) <= kLeastChangeRatio * Median(changes[0])) {
    return false;
  }
  const double shortest_s = Quantile(steps_s, 0.1);
  for (double& step_s : steps_s) step_s = std::abs(std::remainder(step_s, shortest_s));
  return shortest_s < kBurstStepPeriods * period_s || Median(steps_s) > kOnGridPeriods * shortest_s;
}

}  // namespace

void ImuClock::Add(const ImuSample& sample, std::vector<ImuSample>& steady) {
  constexpr std::size_t kMostRecent = 512;
  constexpr std::size_t kMostInBurst = 256;
  constexpr int kLeastTestSpacing = 16;
  if (fit_) {
    const bool begins_burst = !burst_.empty() && ToSeconds(sample.t_ns - burst_.back().t_ns) >
                                                     kBurstStepPeriods * period_s();
    if (begins_burst || burst_.size() == kMostInBurst) ReleaseBurst(*fit_, steady);
    burst_.push_back(sample);
    return;
  }
  recent_.push_back(sample);
  if (recent_.size() > kMostRecent) recent_.pop_front();
  if (++untested_ >= std::max<std::ptrdiff_t>(kLeastTestSpacing, std::ssize(recent_) / 4))
    TestRecent();
  steady.push_back(sample);
  released_ns_ = sample.t_ns;
}

void ImuClock::TestRecent() {
  constexpr std::size_t kFewestBursts = 5;
  constexpr std::size_t kFewestSamples = 40;
  constexpr double kMostLostShare = 0.05;
  const double mean_step_s = ToSeconds(recent_.back().t_ns - recent_.front().t_ns) /
                             static_cast<double>(recent_.size() - 1);
  std::vector<std::size_t> ends;
  for (std::size_t i = 1; i < recent_.size(); ++i) {
    if (StepS(recent_, i) > kBurstStepPeriods * mean_step_s) ends.push_back(i - 1);
  }
  // The fit goes on from the end of a burst, so the newest sample must begin one.
  if (ends.empty() || ends.back() + 2 != recent_.size()) return;
  untested_ = 0;
  if (ends.size() < kFewestBursts || recent_.size() < kFewestSamples) return;
  const auto samples = static_cast<double>(ends.back() - ends.front());
  const double period_s =
      ToSeconds(recent_[ends.back()].t_ns - recent_[ends.front()].t_ns) / samples;
  if (!StampsAreUnrelatedToReadings(recent_, period_s)) return;

  ClockFit fit(recent_[ends.front()].t_ns, period_s);
  double ticks = 0;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    ticks += static_cast<double>(
        fit.Add(recent_[ends[i]].t_ns, static_cast<int>(ends[i] - ends[i - 1])));
  }
  if (ticks - samples > kMostLostShare * samples) return;
  fit_ = fit;
  burst_ = {recent_.back()};
  samples_per_burst_ = samples / static_cast<double>(ends.size() - 1);
  recent_.clear();
}

// A stalled host delivers more samples with the next burst, so one that ends late follows a gap.
void ImuClock::ReleaseBurst(ClockFit& fit, std::vector<ImuSample>& steady) {
  fit.Add(burst_.back().t_ns, static_cast<int>(burst_.size()));
  auto before_end = static_cast<double>(burst_.size());
  for (ImuSample sample : burst_) {
    sample.t_ns = fit.steady_ns() - ToNanoseconds(--before_end * fit.period_s());
    if (sample.t_ns <= released_ns_) continue;
    steady.push_back(sample);
    released_ns_ = sample.t_ns;
  }
  burst_.clear();
}

}  // namespace haltere
