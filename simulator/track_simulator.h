#pragma once

#include <optional>
#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/simulator/random.h"
#include "haltere/simulator/simulated_world.h"

namespace haltere {

/// Behaves as a feature tracker would: it starts tracks where the first camera has few, and loses
/// them at the border, behind other things, and at random.
class TrackSimulator {
 public:
  /// `world` must outlive this.
  explicit TrackSimulator(const SimulatedWorld& world);

  /// The features of the next frame, taken `t_s` after the start.
  std::array<std::vector<Feature>, kMaxCameras> Track(double t_s);

  void LoseAllTracks() { tracks_.clear(); }

  /// Where each track's point was when the track began, by id.
  const std::vector<Vec3>& points_world() const { return points_world_; }

 private:
  struct LiveTrack {
    TrackId id;
    int box;
    Vec3 p_box;  ///< From the box's low corner, so that it moves with the box.
    double end_s;
    Vec2 pixel;  ///< Exact, in the first camera.
  };

  std::optional<Vec2> Observe(const LiveTrack& track, int camera) const;
  void FollowTracks();
  void StartTracks();
  Vec2 PixelFarFromTracks();
  Vec2 Corrupt(const Vec2& pixel, const CameraModel& model);

  const SimulatedWorld& world_;
  Random lives_;
  Random noise_;
  double t_s_ = 0;
  std::vector<SceneBox> boxes_;
  std::array<Pose, kMaxCameras> T_world_cam_;  ///< At the middle row.
  std::vector<LiveTrack> tracks_;
  std::vector<Vec3> points_world_;
};

}  // namespace haltere
