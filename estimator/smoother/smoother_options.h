#pragma once

#include "haltere/core/option_table.h"
#include "haltere/graph/solver_kind.h"

namespace haltere {

struct SmootherOptions {
  SolverKind solver = SolverKind::kSchur;
  double keyframe_interval_s = 0.25;
  int long_range_keyframes = 64;
  bool match_revisits = true;
  bool remove_outliers = true;

  void Declare(OptionTable& table) {
    table.AddChoice("solver", solver, {"ceres", "schur"},
                    "Ceres, or Haltere's own faster solver for the same problem.");
    table.Add("keyframe_interval_s", keyframe_interval_s, 0.01, 2,
              "The longest time between the frames that the bundle adjustment uses.");
    table.Add(
        "hubs", long_range_keyframes, 0, 2000,
        "The most long-range keyframes, which keep their image and may see landmarks of any age.");
    table.Add("match_revisits", match_revisits,
              "Find landmarks again in those keyframes' images when they come back into view.");
    table.Add("remove_outliers", remove_outliers, "Remove observations with large residuals.");
  }
};

}  // namespace haltere
