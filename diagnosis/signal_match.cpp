#include "haltere/diagnosis/signal_match.h"

#include <algorithm>

namespace haltere {
namespace {

std::optional<SignalMatch> MatchAtLag(const std::vector<IntervalMean>& means,
                                      const RunningIntegral& reference, double lag_s) {
  constexpr double kFewestMeans = 8;
  double count = 0;
  double sum = 0;
  double squares = 0;
  double reference_squares = 0;
  Vec3 reference_sum = Vec3::Zero();
  Vec3 products = Vec3::Zero();
  for (const auto& [begin_s, end_s, value] : means) {
    const std::optional<Vec3> other = reference.MeanOver(begin_s + lag_s, end_s + lag_s);
    if (!other) continue;
    ++count;
    sum += value;
    squares += value * value;
    reference_sum += *other;
    reference_squares += other->squaredNorm();
    products += value * *other;
  }
  // At another lag, a few means at the ends might match by chance.
  if (count < kFewestMeans || 2 * count < static_cast<double>(means.size())) return std::nullopt;
  const double spread = squares - sum * sum / count;
  const double reference_spread = reference_squares - reference_sum.squaredNorm() / count;
  if (!(spread > 0 && reference_spread > 0)) return SignalMatch{Vec3::Zero(), lag_s, 0, 0};
  const Vec3 slope = (products - sum * reference_sum / count) / spread;
  return SignalMatch{slope, lag_s, slope.squaredNorm() * spread / reference_spread, 0};
}

}  // namespace

void RunningIntegral::Add(double t_s, const Vec3& value) {
  sums_.push_back(sums_.empty()
                      ? Vec3::Zero().eval()
                      : Vec3(sums_.back() + (t_s - times_s_.back()) * (value + last_value_) / 2));
  times_s_.push_back(t_s);
  last_value_ = value;
}

Vec3 RunningIntegral::At(double t_s) const {
  const std::size_t after =
      std::max<std::size_t>(1, std::ranges::lower_bound(times_s_, t_s) - times_s_.begin());
  const double share = (t_s - times_s_[after - 1]) / (times_s_[after] - times_s_[after - 1]);
  return (1 - share) * sums_[after - 1] + share * sums_[after];
}

std::optional<Vec3> RunningIntegral::MeanOver(double begin_s, double end_s) const {
  if (times_s_.size() < 2 || begin_s < times_s_.front() || end_s > times_s_.back())
    return std::nullopt;
  return Vec3((At(end_s) - At(begin_s)) / (end_s - begin_s));
}

std::optional<SignalMatch> MatchSignal(const std::vector<IntervalMean>& means,
                                       const RunningIntegral& reference, double most_lag_s) {
  constexpr double kLagStepS = 0.05;
  constexpr int kFineSteps = 8;
  // On a path that repeats itself, a far lag must fit clearly better than a near one.
  constexpr double kPenaltyPerS = 0.002;
  const auto merit = [](const SignalMatch& it) {
    return it.explained_share - kPenaltyPerS * std::abs(it.lag_s);
  };
  std::optional<SignalMatch> best = MatchAtLag(means, reference, 0);
  const double without_lag = best ? best->explained_share : 0;
  const auto search = [&](double centre_s, double step_s, int steps) {
    for (int step = -steps; step <= steps; ++step) {
      const std::optional<SignalMatch> match =
          MatchAtLag(means, reference, centre_s + step * step_s);
      if (match && (!best || merit(*match) > merit(*best))) best = match;
    }
  };
  search(0, kFineSteps * kLagStepS, static_cast<int>(most_lag_s / (kFineSteps * kLagStepS)));
  if (best && most_lag_s > 0) search(best->lag_s, kLagStepS, kFineSteps);
  if (best) best->explained_share_without_lag = without_lag;
  return best;
}

}  // namespace haltere
