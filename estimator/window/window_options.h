#pragma once

#include "haltere/core/option_table.h"
#include "haltere/graph/solver_kind.h"

namespace haltere {

enum class VisualFactors { kReprojection, kPhotometric, kBoth };

struct WindowOptions {
  SolverKind solver = SolverKind::kSchur;
  VisualFactors visual_factors = VisualFactors::kReprojection;
  int keyframes = 20;
  int iterations = 10;
  double keyframe_parallax_deg = 2;
  double keyframe_interval_s = 0.5;
  double photometric_sigma_grey = 12;
  bool direct_points_when_scarce = true;
  bool prior = true;
  bool invariant_prior = true;
  bool refine_bearings = true;
  bool robust_loss = true;
  bool robust_imu = true;
  bool remove_outliers = true;
  bool rest_factors = true;
  bool imu_fault_check = true;
  bool scale_invariant_prior = true;
  double track_drift_px = 0.15;

  void Declare(OptionTable& table) {
    table.AddChoice("solver", solver, {"ceres", "schur"},
                    "Ceres, or Haltere's own faster solver for the same problem.");
    table.AddChoice("visual_factors", visual_factors, {"reprojection", "photometric", "both"},
                    "The residuals that tie landmarks to images after initialization. Photometric "
                    "and both add direct points on edges and gradients.");
    table.Add("keyframes", keyframes, 3, 200, "The size of the window.");
    table.Add("iterations", iterations, 1, 100, "The most solver steps per keyframe.");
    table.Add("keyframe_parallax_deg", keyframe_parallax_deg, 0, 90,
              "The median parallax since the last keyframe that makes a new one.");
    table.Add("keyframe_interval_s", keyframe_interval_s, 0, 5,
              "The longest time between keyframes.");
    table.Add("photometric_sigma_grey", photometric_sigma_grey, 0.1, 1e5,
              "The error of a patch's pixel, in grey levels.");
    table.Add(
        "direct_points_when_scarce", direct_points_when_scarce,
        "Add direct points to the reprojection factors too, while the tracker has less than a "
        "third of tracker.max_features.");
    table.Add("prior", prior, "Keep what leaves the window as a prior, rather than drop it.");
    table.Add("invariant_prior", invariant_prior,
              "Let the prior rotate and shift with the window, which keeps yaw and position "
              "unobservable as first-estimate Jacobians would.");
    table.Add("scale_invariant_prior", scale_invariant_prior,
              "With one camera, keep the prior from learning a scale from the images.");
    table.Add("track_drift_px", track_drift_px, 0, 10,
              "How far a track wanders from its landmark in one second, as a random walk.");
    table.Add("refine_bearings", refine_bearings,
              "Estimate a landmark's bearing in its anchor frame besides its inverse depth.");
    table.Add("robust_loss", robust_loss, "Apply the Cauchy loss to the visual residuals.");
    table.Add("robust_imu", robust_imu,
              "Apply a Huber loss to those of the IMU's residuals that stand out from the others.");
    table.Add("remove_outliers", remove_outliers, "Remove observations with large residuals.");
    table.Add("rest_factors", rest_factors, "Hold the pose while the rig stands still.");
    table.Add("imu_fault_check", imu_fault_check,
              "If false, turns sensors.imu_check off for the window.");
  }
};

}  // namespace haltere
