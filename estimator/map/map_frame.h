#pragma once

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/map/map_camera.h"

namespace haltere {

/// A given cloud is the state's first submap.
constexpr std::size_t kCloudSubmap = 0;

/// The newest clone's frame in the first camera.
struct MapFrame {
  const CameraCalibration& sensor;
  FrameTiming timing;
  ImagePtr image;  ///< Null for tracks without images.

  /// For points in the world.
  MapCamera CameraAt(const FilterState& state) const {
    return {sensor, timing, state.clones.back().T_world_cam};
  }

  /// For points as the map stores them.
  MapCamera CameraIn(const FilterState& state, std::size_t submap) const {
    return {sensor, timing, state.submaps[submap].ToMap(state.clones.back().T_world_cam)};
  }

  /// How far from its projection a submap's point may appear, for the error of pose and submap.
  double ProjectionSigmaPx(const KalmanFilter& filter, std::size_t submap, const Vec3& p_map) const;
};

}  // namespace haltere
