#pragma once

#include "haltere/core/option_table.h"

namespace haltere {

enum class FlowMethod { kNative, kOpenCv };

struct TrackerOptions {
  int max_features = 180;
  int min_distance_px = 15;
  int pyramid_levels = 4;
  FlowMethod flow = FlowMethod::kNative;
  bool gyro_prediction = true;
  bool affine_refinement = true;
  double max_round_trip_px = 0.5;
  double max_epipolar_px = 1;

  /// With fewer than this, a scene is short of corners.
  int ScarceFeatures() const { return max_features / 3; }

  void Declare(OptionTable& table) {
    table.Add("max_features", max_features, 10, 5000, "The most features followed at once.");
    table.Add("min_distance_px", min_distance_px, 2, 500,
              "How far a new feature keeps from the others.");
    table.Add("pyramid_levels", pyramid_levels, 1, 8,
              "Image sizes searched, each half the last. More levels follow faster motion.");
    table.AddChoice("flow", flow, {"native", "opencv"},
                    "The Lucas-Kanade search from frame to frame; opencv is the slower reference.");
    table.Add("gyro_prediction", gyro_prediction,
              "Start each search where the gyro predicts, as long as that helps.");
    table.Add("affine_refinement", affine_refinement,
              "Align each feature with its first patch, so that errors do not add up.");
    table.Add("max_round_trip_px", max_round_trip_px, 0.001, 100,
              "A feature followed back to the previous frame must return this close.");
    table.Add("max_epipolar_px", max_epipolar_px, 0.001, 1000,
              "A feature farther than this from its epipolar line is dropped.");
  }
};

}  // namespace haltere
