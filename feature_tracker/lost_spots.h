#pragma once

#include <vector>

#include "haltere/feature_tracker/track.h"

namespace haltere {

/// Remembers for a while where tracks ended. What ends a track, such as a depth edge or a
/// reflection, is often a strong corner, and would be picked again at once.
class LostSpots {
 public:
  /// `track` is as it was last seen.
  void Add(const Track& track);

  /// Moves the spots on into the next frame, and forgets the old ones.
  void Advance(const CameraModel& model, const Quat& R_new_old, double dt_s);

  std::vector<Vec2> Pixels() const;

 private:
  struct Spot {
    Vec2 pixel;
    Vec2 parallax_rate;
    int age_frames = 0;
  };

  std::vector<Spot> spots_;
};

}  // namespace haltere
