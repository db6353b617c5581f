#pragma once

#include "haltere/core/option_table.h"

namespace haltere {

struct SmootherOptions {
  double keyframe_interval_s = 0.25;
  int hubs = 64;
  bool match_revisits = true;
  bool remove_outliers = true;

  void Declare(OptionTable& table) {
    table.Add("keyframe_interval_s", keyframe_interval_s, 0.01, 2,
              "The time between the frames that the bundle adjustment uses.");
    table.Add("hubs", hubs, 0, 2000,
              "The most keyframes that keep their image and may see landmarks of any age.");
    table.Add("match_revisits", match_revisits,
              "Find landmarks again in the hubs' images when they come back into view.");
    table.Add("remove_outliers", remove_outliers, "Remove observations with large residuals.");
  }
};

}  // namespace haltere
