#pragma once

#include <vector>

#include "haltere/initialization/inertial/gyro_path.h"
#include "haltere/initialization/initialization.h"
#include "haltere/initialization/outcome.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

struct UserInputs;

/// What one attempt to start in motion works with.
struct MovingStartInput {
  const std::vector<TrackedFrame>& frames;
  const ImuBuffer& imu;
  const GyroPath& gyro;
  const Calibration& calibration;
  bool extrinsic_rotation_known;
  const UserInputs* user = nullptr;
  bool may_correct_gain = false;
};

/// Limits on the fields of StartQuality.
struct StartLimits {
  double scale_sigma;
  double disagreement;
  double speed_sigma_mps;
  double gyro_misfit_rad;  ///< Of the rotation between two frames.
};

/// The visual half: the structure of the newest frames.
Outcome<SfmScene> ReconstructScene(const MovingStartInput& input);

/// The inertial half: makes that scene metric and upright, if the motion allows. An extrinsic
/// rotation that it finds goes to the first camera alone.
Outcome<Initialization> AlignScene(SfmScene scene, const MovingStartInput& input,
                                   StartLimits limits);

}  // namespace haltere
