#include "haltere/sensors/fixed_features.h"

#include <algorithm>
#include <utility>

namespace haltere {

void FixedFeatures::AddFrame(const std::vector<Feature>& features, TimeNs t_ns,
                             const ImuBuffer& imu, const CameraCalibration& camera,
                             const std::optional<Vec3>& gyro_bias) {
  constexpr TimeNs kMemoryNs = 1'000'000'000;
  // Four sigmas of the difference of two pixels, for a tracker with a third of a pixel of noise.
  constexpr double kSpotRadiusPx = 2;
  // Parallax must cancel this much in both directions to keep a point of the scene in its spot.
  constexpr double kLeastSweepPx = 4 * kSpotRadiusPx;
  constexpr double kSureSweepPx = 3 * kLeastSweepPx;
  Vec3 angle = Vec3::Zero();
  if (!rotations_.empty()) {
    const GyroIntegral& last = rotations_.back();
    angle =
        last.angle + MeanReading(imu.Between(last.t_ns, t_ns)).gyro * ToSeconds(t_ns - last.t_ns);
  }
  rotations_.push_back({t_ns, angle});
  while (t_ns - rotations_.front().t_ns > kMemoryNs) rotations_.pop_front();

  const Mat3 to_pixels =
      camera.model.PixelsPerRadian() * camera.T_imu_cam.rotation.conjugate().toRotationMatrix();
  std::vector<Spot> spots;
  spots.reserve(features.size());
  ids_.clear();
  sure_count_ = 0;
  for (const auto& [id, pixel] : features) {
    const auto before = std::ranges::lower_bound(spots_, id, {}, &Spot::id);
    const bool stays = before != spots_.end() && before->id == id &&
                       (before->pixel - pixel).norm() < kSpotRadiusPx;
    Spot& spot = spots.emplace_back(stays ? *before : Spot{id, pixel, t_ns});
    const Vec3 sweep_px = stays && spot.swept_px < kSureSweepPx
                              ? Vec3(to_pixels * SureTurnSince(spot.since_ns, gyro_bias))
                              : Vec3::Zero();
    if (sweep_px.norm() > kLeastSweepPx) {
      const std::optional<Vec3> bearing = camera.model.Unproject(pixel);
      if (bearing) spot.swept_px = std::max(spot.swept_px, sweep_px.cross(*bearing).norm());
    }
    if (spot.swept_px > kLeastSweepPx) ids_.push_back(id);
    if (spot.swept_px >= kSureSweepPx) ++sure_count_;
  }
  spots_ = std::move(spots);
}

// While the bias is unknown, only a departure from a steady rotation is sure.
Vec3 FixedFeatures::SureTurnSince(TimeNs t_ns, const std::optional<Vec3>& gyro_bias) const {
  const auto first = std::ranges::lower_bound(rotations_, t_ns, {}, &GyroIntegral::t_ns);
  const Vec3 whole = rotations_.back().angle - first->angle;
  const double whole_s = ToSeconds(rotations_.back().t_ns - first->t_ns);
  if (whole_s == 0) return Vec3::Zero();
  if (gyro_bias) return whole - *gyro_bias * whole_s;
  const auto middle = first + (rotations_.end() - first) / 2;
  return middle->angle - first->angle - whole * (ToSeconds(middle->t_ns - first->t_ns) / whole_s);
}

}  // namespace haltere
