#pragma once

#include <map>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/core/state.h"
#include "haltere/rig/correction_groups.h"

namespace haltere {

struct InitialFrame {
  TrackedFrame tracks;
  NavState state;  ///< At tracks.t_ns plus the initialization's time offset.
};

/// The first metric, gravity-aligned states, from which a back end starts.
struct Initialization {
  /// In time order. The last is the frame that the initializer was just given.
  std::vector<InitialFrame> frames;
  std::map<TrackId, Vec3> points_world;  ///< The tracks that could be triangulated.
  /// The given calibration, with the extrinsic rotation and time offset where they were searched.
  Calibration calibration;
  /// Of the zero-mean prior on the accelerometer's bias that suits this IMU, per axis.
  double accel_bias_sigma_mps2 = 0.1;
  /// The chi-square per degree that the IMU added to that of the images.
  double disagreement = 0;
  bool at_rest = false;       ///< The rig stood still over all of the frames.
  GroupSet known_wrong = {};  ///< The parts of the calibration that have been corrected roughly.
};

}  // namespace haltere
