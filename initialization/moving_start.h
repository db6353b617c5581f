#pragma once

#include <vector>

#include "haltere/initialization/inertial/gyro_path.h"
#include "haltere/initialization/initialization.h"
#include "haltere/initialization/outcome.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

/// What one attempt to start in motion works with.
struct MovingStartInput {
  const std::vector<TrackedFrame>& frames;
  const ImuBuffer& imu;
  const GyroPath& gyro;
  const Calibration& calibration;
  bool extrinsic_rotation_known;
};

/// The visual half: the structure of the newest frames.
Outcome<SfmScene> ReconstructScene(const MovingStartInput& input);

/// The inertial half: makes that scene metric and upright, if the motion determines its scale to
/// within `max_scale_sigma`.
Outcome<Initialization> AlignScene(SfmScene scene, const MovingStartInput& input,
                                   double max_scale_sigma);

}  // namespace haltere
