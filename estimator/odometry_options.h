#pragma once

#include "haltere/core/camera_list.h"
#include "haltere/core/option_table.h"
#include "haltere/estimator/filter/filter_options.h"
#include "haltere/estimator/map/map_options.h"
#include "haltere/estimator/smoother/smoother_options.h"
#include "haltere/estimator/window/window_options.h"
#include "haltere/feature_tracker/tracker_options.h"
#include "haltere/initialization/initializer_options.h"
#include "haltere/rig/online_calibration_options.h"
#include "haltere/sensors/sensor_options.h"

namespace haltere {

enum class BackendKind { kWindow, kFilter };

struct OdometryOptions {
  BackendKind backend = BackendKind::kWindow;
  std::string cameras = "auto";
  bool smooth = false;
  bool loop_closure = false;
  int loop_keyframes = 20;
  bool depth = true;
  bool second_opinion = true;
  TrackerOptions tracker;
  InitializerOptions initializer;
  NoiseOptions noise;
  SensorOptions sensors;
  OnlineCalibrationOptions calibrate;
  WindowOptions window;
  FilterOptions filter;
  MapOptions map;
  SmootherOptions smoother;

  void Declare(OptionTable& table) {
    table.AddChoice("backend", backend, {"window", "filter"},
                    "The estimator that follows initialization.");
    table.Add("cameras", cameras, "auto, mono, stereo, or a list such as 0,2", IsCameraChoice,
              "The cameras to use; auto takes all that the calibration has.");
    table.Add("depth", depth, "Use the depths that a camera measures.");
    table.Add("smooth", smooth, "Also compute the offline estimate over the whole recording.");
    table.Add(
        "loop_closure", loop_closure,
        "Know places again, correct the drift by them, and save them as a map. Needs images.");
    table.Add("loop_keyframes", loop_keyframes, 0, 200,
              "With places, how many old keyframes the back end keeps, to take their "
              "landmarks' matches as factors. With 0, a pose graph alone closes the loops.");
    table.Add("second_opinion", second_opinion,
              "At signs of trouble, solve the last keyframes afresh, and go on from there if that "
              "contradicts the back end.");
    table.AddGroup("tracker", tracker);
    table.AddGroup("initializer", initializer);
    table.AddGroup("noise", noise);
    table.AddGroup("sensors", sensors);
    table.AddGroup("calibrate", calibrate);
    table.AddGroup("window", window);
    table.AddGroup("filter", filter);
    table.AddGroup("map", map);
    table.AddGroup("smoother", smoother);
  }
};

}  // namespace haltere
