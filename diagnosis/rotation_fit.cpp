#include "haltere/diagnosis/rotation_fit.h"

#include <algorithm>
#include <array>

#include "haltere/core/quantile.h"
#include "haltere/geometry/point_alignment.h"

namespace haltere {
namespace {

Vec3 MedianVector(const std::vector<Vec3>& vectors) {
  Vec3 median;
  std::vector<double> values(vectors.size());
  for (int axis = 0; axis < 3; ++axis) {
    std::ranges::transform(vectors, values.begin(), [&](const Vec3& v) { return v[axis]; });
    median[axis] = Median(values);
  }
  return median;
}

std::vector<double> DistancesFromMedian(const std::vector<Vec3>& vectors) {
  const Vec3 median = MedianVector(vectors);
  std::vector<double> distances(vectors.size());
  std::ranges::transform(vectors, distances.begin(),
                         [&](const Vec3& v) { return (v - median).norm(); });
  return distances;
}

std::vector<Vec3> Excess(std::vector<Vec3> to, const Mat3& map, const std::vector<Vec3>& from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] -= map * from[i];
  return to;
}

// Procrustes' solution, reflections allowed.
Mat3 FitMap(const std::vector<Vec3>& from, const std::vector<Vec3>& to,
            const std::vector<double>& weights) {
  Vec3 from_mean = Vec3::Zero();
  double total = 0;
  for (std::size_t i = 0; i < from.size(); ++i) {
    from_mean += weights[i] * from[i];
    total += weights[i];
  }
  from_mean /= total;
  Mat3 cross = Mat3::Zero();
  double spread = 1e-30;
  for (std::size_t i = 0; i < from.size(); ++i) {
    cross += weights[i] * to[i] * (from[i] - from_mean).transpose();
    spread += weights[i] * (from[i] - from_mean).squaredNorm();
  }
  const Mat3 rotation = BestOrthogonalMap(cross);
  return std::max(1e-9, rotation.cwiseProduct(cross).sum() / spread) * rotation;
}

}  // namespace

RotationComparison::RotationComparison(const std::vector<CameraRotation>& rotations,
                                       const std::vector<ImuSample>& imu)
    : rotations_(rotations) {
  Vec3 integral = Vec3::Zero();
  for (std::size_t i = 0; i < imu.size(); ++i) {
    if (i > 0)
      integral += (imu[i - 1].gyro + imu[i].gyro) / 2 * ToSeconds(imu[i].t_ns - imu[i - 1].t_ns);
    stamps_ns_.push_back(imu[i].t_ns);
    integrals_.push_back(integral);
  }
}

bool RotationComparison::PairAt(double time_offset_s) {
  constexpr std::size_t kFewestRotations = 15;
  camera_rates_.clear();
  gyro_rates_.clear();
  for (const CameraRotation& rotation : rotations_) {
    const TimeNs from_ns = rotation.from_ns + ToNanoseconds(time_offset_s);
    const TimeNs to_ns = rotation.to_ns + ToNanoseconds(time_offset_s);
    if (stamps_ns_.empty() || from_ns < stamps_ns_.front() || to_ns >= stamps_ns_.back()) continue;
    const double duration_s = ToSeconds(to_ns - from_ns);
    camera_rates_.emplace_back(rotation.angle / duration_s);
    gyro_rates_.emplace_back((IntegralAt(to_ns) - IntegralAt(from_ns)) / duration_s);
  }
  return camera_rates_.size() >= std::max(kFewestRotations, 2 * rotations_.size() / 3);
}

double RotationComparison::CameraSpread() const {
  return Median(DistancesFromMedian(camera_rates_));
}

double RotationComparison::GyroSpread() const { return Median(DistancesFromMedian(gyro_rates_)); }

double RotationComparison::Misfit(const Mat3& map) const {
  return Median(ErrorsOf(map)) / ScaleOfMap(map);
}

std::pair<double, double> RotationComparison::QuickAndSlowShares(const Mat3& map) const {
  // Per part of the rates, the length of each of the gyro's and the camera's share of it.
  std::array<std::vector<std::pair<double, double>>, 2> parts;
  const auto compare = [&](int part, const Vec3& camera, const Vec3& gyro) {
    if (!gyro.isZero(0))
      parts[part].emplace_back(-gyro.norm(), (map * camera).dot(gyro) / gyro.squaredNorm());
  };
  constexpr std::size_t kReach = 3;
  const Vec3 bias = Bias(map);
  for (std::size_t i = kReach; i + kReach < count(); ++i) {
    const auto mean = [&](const std::vector<Vec3>& rates) {
      Vec3 sum = Vec3::Zero();
      for (std::size_t j = i - kReach; j <= i + kReach; ++j) sum += rates[j];
      return Vec3(sum / (2 * kReach + 1));
    };
    compare(0, camera_rates_[i] - mean(camera_rates_), gyro_rates_[i] - mean(gyro_rates_));
    compare(1, mean(camera_rates_), mean(gyro_rates_) - bias);
  }
  std::array<std::vector<double>, 2> shares;  // Where the gyro shows most.
  for (int part = 0; part < 2; ++part) {
    std::ranges::sort(parts[part]);
    for (std::size_t i = 0; i < parts[part].size() / 2; ++i)
      shares[part].push_back(parts[part][i].second);
  }
  return {Median(shares[0]), Median(shares[1])};
}

Vec3 RotationComparison::Bias(const Mat3& map) const {
  return MedianVector(Excess(gyro_rates_, map, camera_rates_));
}

Mat3 RotationComparison::BestMap() const {
  std::vector<double> weights(camera_rates_.size(), 1);
  Mat3 map = FitMap(camera_rates_, gyro_rates_, weights);
  for (int round = 0; round < 3; ++round) {
    const std::vector<double> errors = ErrorsOf(map);
    const double scale = 2 * Median(errors) + 1e-12;
    std::ranges::transform(errors, weights.begin(),
                           [&](double error) { return 1 / (1 + std::pow(error / scale, 2)); });
    map = FitMap(camera_rates_, gyro_rates_, weights);
  }
  return map;
}

Vec3 RotationComparison::IntegralAt(TimeNs t_ns) const {
  const std::size_t after = std::ranges::upper_bound(stamps_ns_, t_ns) - stamps_ns_.begin();
  const double share = ToSeconds(t_ns - stamps_ns_[after - 1]) /
                       ToSeconds(stamps_ns_[after] - stamps_ns_[after - 1]);
  return integrals_[after - 1] + share * (integrals_[after] - integrals_[after - 1]);
}

std::vector<double> RotationComparison::ErrorsOf(const Mat3& map) const {
  return DistancesFromMedian(Excess(gyro_rates_, map, camera_rates_));
}

}  // namespace haltere
