#pragma once

#include <optional>
#include <span>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/simulator/simulated_trajectory.h"

namespace haltere {

/// A solid with faces along the world's axes.
struct SceneBox {
  int id = 0;
  Vec3 low;
  Vec3 high;
  std::optional<float> plain_grey;  ///< In place of the texture.
};

struct SurfaceHit {
  double distance = 0;
  const SceneBox* box = nullptr;
  int axis = 0;  ///< Of the face's normal.
};

/// The first face that a ray meets from outside.
std::optional<SurfaceHit> CastRay(std::span<const SceneBox> boxes, const Vec3& origin,
                                  const Vec3& direction);

/// A room of 12 x 10 x 4 m with boxes along the walls and on the floor, a wall at x = 5 m, or a
/// corridor along x; or a room around a fitted path.
class Scene {
 public:
  Scene(const SimulatorOptions& options, const SimulatedTrajectory& trajectory);

  const std::vector<SceneBox>& static_boxes() const { return boxes_; }

  /// The static boxes, then the moving object if it is there. A box's id is its index.
  std::vector<SceneBox> BoxesAt(double t_s) const;

  /// Holds every face that can be seen from the flight.
  const SceneBox& bounds() const { return bounds_; }

 private:
  void BuildRoom(int seed);
  void BuildAroundPath(const SimulatorOptions& options);
  void BuildCorridor(int seed);
  /// The six slabs around `bounds_`: the low and the high one of each axis.
  void AddShell();
  void Add(const Vec3& low, const Vec3& high, std::optional<float> plain_grey = std::nullopt);

  std::vector<SceneBox> boxes_;
  SceneBox bounds_;
  TimeSpan crossing_;
  Vec3 crossing_half_;
  Vec3 crossing_centre_;
  Vec3 crossing_path_;
};

}  // namespace haltere
