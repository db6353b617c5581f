#include "haltere/feature_tracker/lost_spots.h"

#include <utility>

namespace haltere {
namespace {

constexpr int kLostSpotFrames = 10;

}  // namespace

void LostSpots::Add(const Track& track) {
  spots_.push_back({track.warp.pixel, track.parallax_rate});
}

void LostSpots::Advance(const CameraModel& model, const Quat& R_new_old, double dt_s) {
  for (const Spot& spot : std::exchange(spots_, {})) {
    const std::optional<Vec3> bearing = model.Unproject(spot.pixel);
    const std::optional<Vec2> if_far = bearing ? model.Project(R_new_old * *bearing) : std::nullopt;
    if (!if_far || spot.age_frames >= kLostSpotFrames) continue;
    const Vec2 pixel = *if_far + dt_s * spot.parallax_rate;
    if (model.Contains(pixel)) spots_.push_back({pixel, spot.parallax_rate, spot.age_frames + 1});
  }
}

std::vector<Vec2> LostSpots::Pixels() const {
  std::vector<Vec2> pixels;
  pixels.reserve(spots_.size());
  for (const Spot& spot : spots_) pixels.push_back(spot.pixel);
  return pixels;
}

}  // namespace haltere
