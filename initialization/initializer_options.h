#pragma once

#include "haltere/core/option_table.h"
#include "haltere/sensors/sensor_options.h"

namespace haltere {

struct InitializerOptions {
  bool static_start = true;
  bool extrinsic_rotation_known = true;
  double time_offset_search_s = 0.2;
  double max_scale_sigma = 0.2;
  StandstillOptions standstill;

  void Declare(OptionTable& table) {
    table.Add("static_start", static_start, "Start at once if the rig stands still.");
    table.Add(
        "extrinsic_rotation_known", extrinsic_rotation_known,
        "If false, ignore the calibration's camera-IMU rotation and find it from the motion.");
    table.Add("time_offset_search_s", time_offset_search_s, 0, 0.5,
              "How far either side of the given time offset to search; 0 trusts it.");
    table.Add(
        "max_scale_sigma", max_scale_sigma, 0.001, 1,
        "The largest relative uncertainty of the scale at which to start. The limit is stricter "
        "during the first two seconds.");
    table.AddGroup("standstill", standstill);
  }
};

}  // namespace haltere
