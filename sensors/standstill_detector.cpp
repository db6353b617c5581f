#include "haltere/sensors/standstill_detector.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/quantile.h"
#include "haltere/core/state.h"
#include "haltere/core/track_lists.h"

namespace haltere {
namespace {

constexpr std::size_t kFewestSnapshots = 4;
constexpr std::size_t kFewestStillFeatures = 8;
constexpr double kStillShare = 1.0 / 3;
constexpr double kMostJitterPx = 2;
constexpr double kPassingLimits = 3;
constexpr double kMostRestingRateRadps = 0.25;  // A gyro's bias can be this large.
constexpr double kMostGravityErrorMps2 = 1.5;
constexpr double kMostSwayRad = 0.005;
constexpr double kMostSwayMps = 0.08;

struct PathMotion {
  double drift_px;        // Between the means of its two halves.
  double lead_px;         // Of its last point over its mean.
  double jitter_px;       // The size of the part that is white noise.
  double noise_variance;  // Per axis, from all of its bends.
};

PathMotion MeasurePath(const std::vector<Vec2>& path) {
  const std::size_t half = path.size() / 2;
  Vec2 early = Vec2::Zero();
  Vec2 late = Vec2::Zero();
  for (std::size_t i = 0; i < half; ++i) {
    early += path[i] / static_cast<double>(half);
    late += path[path.size() - 1 - i] / static_cast<double>(half);
  }
  std::vector<double> bends;
  for (std::size_t i = 2; i < path.size(); ++i) {
    bends.push_back((path[i] - 2 * path[i - 1] + path[i - 2]).norm());
  }
  double squares = 0;
  for (const double bend : bends) squares += bend * bend;
  const double noise_variance = squares / (12 * static_cast<double>(bends.size()));
  // The median ignores the one sharp bend at which a motion starts or ends.
  return {(late - early).norm(), (path.back() - (early + late) / 2).norm(),
          Quantile(std::move(bends), 0.4) / 2, noise_variance};
}

}  // namespace

StandstillDetector::StandstillDetector(const StandstillOptions& options,
                                       const Calibration& calibration)
    : options_(options), noise_(calibration.imu_noise) {}

bool StandstillDetector::AddFrame(const TrackedFrame& frame, TimeNs t_imu_ns,
                                  const ImuBuffer& imu) {
  recent_.push_back({t_imu_ns, DistinctFeatures(frame)});
  // The millisecond keeps jitter in the stamps from costing a whole frame.
  const TimeNs begin_ns = t_imu_ns - ToNanoseconds(options_.duration_s - 1e-3);
  while (recent_.size() > kFewestSnapshots && recent_[1].t_ns <= begin_ns) recent_.pop_front();
  if (recent_.size() < kFewestSnapshots || recent_.front().t_ns > begin_ns || imu.Empty()) {
    return false;
  }
  if (!ImuIsQuiet(imu.Between(recent_.front().t_ns, t_imu_ns))) return false;
  const std::optional<double> drift_px = PossibleDriftPx();
  possible_flow_pxps_ = drift_px.value_or(0) / (ToSeconds(t_imu_ns - recent_.front().t_ns) / 2);
  return drift_px.has_value();
}

// Vibration makes the readings large but their integrals small, so this tests the integrals.
bool StandstillDetector::ImuIsQuiet(const ImuInterval& interval) const {
  const ImuSample mean = MeanReading(interval);
  const double noise_gain = 2 * std::sqrt(options_.duration_s);
  if (mean.gyro.norm() > kMostRestingRateRadps ||
      std::abs(mean.accel.norm() - kGravity) > kMostGravityErrorMps2) {
    return false;
  }
  Vec3 angle = Vec3::Zero();
  Vec3 velocity = Vec3::Zero();
  for (std::size_t i = 1; i < interval.samples.size(); ++i) {
    const ImuSample& from = interval.samples[i - 1];
    const ImuSample& to = interval.samples[i];
    const double dt = ToSeconds(to.t_ns - from.t_ns);
    angle += ((from.gyro + to.gyro) / 2 - mean.gyro) * dt;
    velocity += ((from.accel + to.accel) / 2 - mean.accel) * dt;
    if (angle.norm() > kMostSwayRad + noise_gain * noise_.gyro_density ||
        velocity.norm() > kMostSwayMps + noise_gain * noise_.accel_density) {
      return false;
    }
  }
  return true;
}

std::optional<double> StandstillDetector::PossibleDriftPx() const {
  std::vector<PathMotion> motions;
  std::vector<double> drifts_px;
  std::vector<double> jitters_px;
  std::vector<Vec2> path;
  for (const Feature& feature : recent_.back().features) {
    path.clear();
    for (const Snapshot& snapshot : recent_) {
      const Feature* seen = FindFeature(snapshot.features, feature.id);
      if (seen == nullptr) break;
      path.push_back(seen->pixel);
    }
    if (path.size() < recent_.size()) continue;
    const PathMotion motion = MeasurePath(path);
    motions.push_back(motion);
    drifts_px.push_back(std::max(motion.drift_px, motion.lead_px / 2));
    jitters_px.push_back(motion.jitter_px);
  }
  if (drifts_px.size() < kFewestStillFeatures) return std::nullopt;
  const double jitter_px = std::min(kMostJitterPx, Quantile(jitters_px, kStillShare));
  const double limit_px = options_.max_drift_px + jitter_px;
  if (Quantile(drifts_px, kStillShare) > limit_px) return std::nullopt;

  // A creep too slow for any one feature to show adds to the mean square of all. Features far
  // beyond the limit belong to something that passes.
  double count = 0;
  double squares = 0;
  double noise_squares = 0;
  const std::size_t half = recent_.size() / 2;
  for (const PathMotion& motion : motions) {
    if (motion.drift_px > kPassingLimits * limit_px) continue;
    ++count;
    squares += motion.drift_px * motion.drift_px;
    noise_squares += 4 * motion.noise_variance / static_cast<double>(half);
  }
  const double excess = std::max(0.0, squares - noise_squares) / count;
  const double margin = 3 * noise_squares / count / std::sqrt(count);
  if (excess > options_.max_drift_px * options_.max_drift_px + margin) return std::nullopt;
  return std::sqrt(excess + margin);
}

}  // namespace haltere
