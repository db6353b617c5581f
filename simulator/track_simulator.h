#pragma once

#include <optional>
#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/simulator/random.h"
#include "haltere/simulator/simulated_world.h"

namespace haltere {

/// Behaves as a feature tracker would: each camera with a view of its own starts tracks where it
/// has few. They are lost at the border unless another such camera sees them, behind other things,
/// and at random.
class TrackSimulator {
 public:
  /// `world` must outlive this.
  explicit TrackSimulator(const SimulatedWorld& world);

  /// Adds to `frame` what these cameras see `t_s` after the start.
  void Track(double t_s, const std::vector<int>& cameras, TrackedFrame& frame);

  void LoseAllTracks() { tracks_.clear(); }

  /// Where each track's point was when the track began, by id.
  const std::vector<Vec3>& points_world() const { return points_world_; }

 private:
  struct LiveTrack {
    TrackId id;
    int box;
    Vec3 p_box;  ///< From the box's low corner, so that it moves with the box.
    double end_s;
    Vec2 pixel;  ///< Exact, in the camera that leads it.
    int leader;
  };

  std::optional<Vec2> Observe(const LiveTrack& track, int camera) const;
  bool IsBlind(int camera) const;
  /// Whether it sees, and no earlier one that does has most of its view.
  bool Leads(int camera) const;
  void FollowTracks();
  void StartTracks(int camera);
  Vec2 PixelFarFromTracks(int camera);
  Vec2 Corrupt(const Vec2& pixel, const CameraModel& model);

  const SimulatedWorld& world_;
  Random lives_;
  Random noise_;
  Random depth_noise_;
  std::vector<std::vector<int>>
      covered_by_;  ///< For each camera, the earlier ones that have most of its view.
  double t_s_ = 0;
  std::vector<SceneBox> boxes_;
  std::array<Pose, kMaxCameras> T_world_cam_;  ///< At the middle row.
  std::vector<LiveTrack> tracks_;
  std::vector<Vec3> points_world_;
};

}  // namespace haltere
