#pragma once

#include <string>

#include "haltere/core/option_table.h"

namespace haltere {

enum class CloudKind { kAuto, kScan, kLandmarks };

/// How the filter uses a map: a given cloud, or its own landmarks.
struct MapOptions {
  bool own_landmarks = false;
  std::string start_pose;
  CloudKind cloud_kind = CloudKind::kAuto;
  bool reprojection_update = true;
  bool photometric_update = true;
  bool colouring = true;
  double upkeep_interval_s = 0.3;
  double track_radius_px = 50;
  double point_sigma_m = 0.01;
  double shared_sigma_m = 0.01;
  double image_sigma_grey = 8;
  double colour_walk_grey = 0.5;

  void Declare(OptionTable& table) {
    table.Add("own_landmarks", own_landmarks,
              "Put the filter's converged landmarks in a map, and update against it.");
    table.Add("start_pose", start_pose,
              "The IMU's pose in the given cloud at the first frame, as x,y,z,qx,qy,qz,qw. Empty "
              "if the cloud is in the run's own world frame.");
    table.AddChoice("cloud_kind", cloud_kind, {"auto", "scan", "landmarks"},
                    "Whether the cloud samples surfaces, or holds an earlier run's corners. Auto "
                    "takes an uncoloured or dense one for a scan.");
    table.Add("reprojection_update", reprojection_update,
              "Hold tracked landmarks to the map's points or surfaces.");
    table.Add("photometric_update", photometric_update,
              "Update with the tracked map points' colour errors.");
    table.Add("colouring", colouring, "Fuse what the camera sees into the map's colours.");
    table.Add("upkeep_interval_s", upkeep_interval_s, 0, 10,
              "The time between colourings, and between searches for new points to track.");
    table.Add("track_radius_px", track_radius_px, 1, 1000,
              "How far apart the points of the photometric update are.");
    table.Add("point_sigma_m", point_sigma_m, 0, 10, "The error of a map point's position.");
    table.Add("shared_sigma_m", shared_sigma_m, 0, 10,
              "The error that a given cloud's points in one view have in common.");
    table.Add("image_sigma_grey", image_sigma_grey, 0.1, 255,
              "The error of an observed colour, and of a given one.");
    table.Add("colour_walk_grey", colour_walk_grey, 0, 255,
              "How far a point's colour changes in one second, as a random walk.");
  }
};

}  // namespace haltere
