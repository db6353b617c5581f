#include "haltere/sensors/imu_spectrum.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace haltere {

void ImuSpectrum::Add(const ImuSample& sample) {
  constexpr std::int64_t kRememberedSamples = 1024;
  if (octaves_[0].count == 0) first_ns_ = sample.t_ns;
  last_ns_ = sample.t_ns;
  Vec6 value;
  value << sample.gyro, sample.accel;
  for (int level = 0; level < kOctaves; ++level) {
    auto& [recent, count, mean_magnitude] = octaves_[level];
    std::shift_left(recent.begin(), recent.end(), 1);
    recent.back() = value;
    if (++count > 3) {
      const Vec6 difference = recent[3] - 3 * recent[2] + 3 * recent[1] - recent[0];
      mean_magnitude += (difference.cwiseAbs() - mean_magnitude) /
                        static_cast<double>(std::min(count - 3, kRememberedSamples >> level));
    }
    if (count % 2 != 0) break;
    value = (recent[2] + recent[3]) / 2;
  }
}

std::optional<ImuSpectrum::Floor> ImuSpectrum::FloorOf(int sensor) const {
  constexpr std::int64_t kFewestMeans = 16;
  // A third difference of white noise has 20 times its variance.
  const double magnitude_per_sigma = std::sqrt(20 * 2 / std::numbers::pi);
  if (octaves_.back().count < kFewestMeans) return std::nullopt;
  const double period_s =
      ToSeconds(last_ns_ - first_ns_) / static_cast<double>(octaves_[0].count - 1);
  Mat<3, kOctaves> densities;
  for (int level = 0; level < kOctaves; ++level) {
    densities.col(level) = octaves_[level].mean_magnitude.segment<3>(Eigen::Index{3} * sensor) *
                           std::sqrt(period_s * (1 << level)) / magnitude_per_sigma;
  }
  // Three standard errors either way of the band with the fewest values, which overlap.
  const double most_ratio =
      std::exp(6 / std::sqrt(std::min<double>(128, static_cast<double>(octaves_.back().count))));
  const bool is_white = densities.maxCoeff() < std::min(2.5, most_ratio) * densities.minCoeff();
  if (is_white) return Floor{densities.mean(), densities.mean(), densities.mean(), true};
  const Vec3 quietest = densities.rightCols<kOctaves - 1>().rowwise().minCoeff();
  return Floor{quietest.minCoeff(), quietest.maxCoeff(), densities.maxCoeff(), false};
}

}  // namespace haltere
