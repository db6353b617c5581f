#pragma once

#include "haltere/core/option_table.h"

namespace haltere {

struct FilterOptions {
  int clones = 15;
  int landmarks = 70;
  int iterations = 5;
  double update_interval_s = 0.2;
  double clone_parallax_deg = 2;
  double track_drift_px = 0.1;
  bool multi_state_constraints = true;
  bool invariant_error = true;
  bool gating = true;
  bool rest_updates = true;
  bool robust_loss = true;

  void Declare(OptionTable& table) {
    table.Add("clones", clones, 4, 100, "Past camera poses kept in the state.");
    table.Add("landmarks", landmarks, 0, 500, "The most landmarks kept in the state.");
    table.Add("iterations", iterations, 1, 100,
              "The most linearizations per update; 1 gives an extended Kalman filter.");
    table.Add("update_interval_s", update_interval_s, 0, 1,
              "The time between updates, or down to half of it while tracks end fast. The IMU "
              "alone gives the poses in between.");
    table.Add("clone_parallax_deg", clone_parallax_deg, 0, 90,
              "The parallax since the newest clone at which another is kept.");
    table.Add("track_drift_px", track_drift_px, 0, 10,
              "How far a track wanders from its landmark in one second, as a random walk.");
    table.Add("multi_state_constraints", multi_state_constraints,
              "Also use the tracks that do not become landmarks.");
    table.Add("invariant_error", invariant_error,
              "Define the error so that the camera seems to see neither yaw, position nor scale.");
    table.Add("gating", gating, "Reject observations by a chi-square test.");
    table.Add("robust_loss", robust_loss, "Apply the Huber loss to the landmarks' residuals.");
    table.Add("rest_updates", rest_updates,
              "Hold the pose and zero the velocity while the rig stands still.");
  }
};

}  // namespace haltere
