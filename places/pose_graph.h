#pragma once

#include <optional>

#include "haltere/core/stored_places.h"

namespace haltere {

/// What the IMU says of a place's scale.
struct ScaleEvidence {
  double log_scale = 0;
  double information = 1;
};

struct PoseGraphSettings {
  /// The first ones, which define the frame. With none, the first place's position and yaw do.
  std::size_t fixed_places = 0;
  bool free_scale = true;
  std::vector<ScaleEvidence> scales;  ///< One per place.
};

/// Moves the places to fit the edges, on Ceres, and decides anew which loops to keep: first under a
/// convex loss, so that the majority wins, and then without those that are still far off.
void OptimizePlaces(const PoseGraphSettings& settings, StoredPlaces& graph);

/// How far the places are from what the edge says, in its sigmas.
double MisfitSigmas(const StoredPlaces& graph, const PlaceEdge& edge);

/// The kept edges chained along the surest way between two places. Empty if there is none.
std::optional<UncertainPlacement> SurestChain(const StoredPlaces& graph, std::size_t from,
                                              std::size_t to);

}  // namespace haltere
