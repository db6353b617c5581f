#pragma once

#include <functional>
#include <map>

#include "haltere/core/place_map.h"
#include "haltere/places/fine_location.h"
#include "haltere/places/place_index.h"
#include "haltere/places/pose_graph.h"

namespace haltere {

/// Where the view is from one place.
struct PlaceLink {
  std::size_t place = 0;
  UncertainPlacement T_place_view;
};

struct PlaceObservation {
  std::size_t place = 0;
  Location location;

  PlaceLink Link() const { return {place, location.T_place_view}; }
};

/// All places, with their index and their graph.
class Atlas {
 public:
  using Filter = std::function<bool(std::size_t)>;

  /// The `given` places stay where they are.
  Atlas(const PlaceMap& given, bool free_scale);

  const StoredPlaces& stored() const { return stored_; }
  const Place& operator[](std::size_t place) const { return stored_.places[place]; }
  std::size_t size() const { return stored_.places.size(); }
  std::size_t given_places() const { return given_places_; }
  Placement InMap(const PlaceLink& link) const {
    return (*this)[link.place].T_map_place * link.T_place_view.mean;
  }

  /// Makes the view a place, and returns its number. `place` has all but what the view gives.
  std::size_t AddPlace(Place place, const PlaceView& view);

  /// Adds the edge between two places that one view is linked to, and returns its number. Nothing
  /// if they have one already, or enough others.
  std::optional<std::size_t> Tie(const PlaceLink& from, const PlaceLink& to, bool is_loop);

  /// Removes the loops among the edges from `first` on, so that the numbers of those change.
  void RetractLoops(std::size_t first);

  /// Solves the graph if the newest loops ask for it. Returns whether it did.
  bool Relax(bool surely);

  /// The place's log scale is `log_scale`, with this inverse variance.
  void AddScaleEvidence(std::size_t place, double log_scale, double information);

  /// Moves the places from `first` on as one body, which a view has tied to the others. Their
  /// uncertainty then grows from that view's, which was `variances_before` and is `variances_now`.
  void Move(std::size_t first, const Placement& T_new_old, const Vec3& variances_before,
            const Vec3& variances_now);

  /// Puts these places where an estimator has their IMU's poses. The others follow them: in tilt at
  /// once, and in position, yaw and scale when that is worth a solve.
  void Pin(const std::map<std::size_t, Pose>& T_map_imus);
  /// Gives the places from `first` on the tilt that an estimator has found for some of them.
  void Level(const std::map<std::size_t, Pose>& T_world_imus, std::size_t first);
  /// Frees all places, and makes the edges say what the estimator has found.
  void Unpin();

  /// The wanted places that should show the most of what a camera sees from there, the best first.
  std::vector<std::size_t> Nearest(const Placement& T_map_view, const PlaceView& view,
                                   const Filter& wanted) const;

  /// Finds the view among the wanted places by its patches alone. `hint` is tried too.
  std::optional<PlaceObservation> Recognize(const PlaceView& view, const Filter& wanted,
                                            std::optional<std::size_t> hint = std::nullopt) const;

 private:
  double SquaredMisfit() const;
  void Tilt(const std::map<std::size_t, Quat>& R_new_olds);

  StoredPlaces stored_;
  PlaceIndex index_;
  std::size_t given_places_ = 0;
  PoseGraphSettings graph_settings_;
  std::vector<std::vector<std::uint32_t>> neighbours_;
  double unsolved_misfit_ = 0;  ///< The squared sigmas of the loops since the last solve.
};

/// In radians, by the parallax and by the rotation of the camera's axis.
double ChangeOfView(const Place& place, const Placement& T_place_view, const PlaceView& view);

}  // namespace haltere
