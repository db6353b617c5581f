#pragma once

#include <array>
#include <cmath>

namespace haltere {

inline double AsItIs(double value) { return value; }

/// A figure that tables show. The best value is that of the least `badness`.
struct Measure {
  const char* column;
  const char* heading;  ///< Null for one that the list of runs leaves out.
  const char* caption;
  int decimals;
  double (*badness)(double) = AsItIs;
  bool follows_alignment = false;
  bool counts_failed_runs = false;
};

inline double DistanceFromHonestNees(double nees) { return std::abs(std::log(nees / 3)); }

inline constexpr Measure kAte{"ate_m", "ATE [m]", "ATE in m", 4, AsItIs, true};

inline constexpr std::array kAccuracyMeasures = {
    kAte,
    Measure{.column = "posed_percent",
            .heading = "Coverage [%]",
            .caption = "Coverage: frames with a pose in percent, failed runs included",
            .decimals = 1,
            .badness = [](double percent) { return -percent; },
            .counts_failed_runs = true},
    Measure{"ate_deg", nullptr, "ATE of the rotation in degrees", 2, AsItIs, true},
    Measure{"rpe_m", "RPE [m]", "RPE over 1 s in m", 4},
    Measure{"relative_percent", "Relative [%]", "Relative error over distance in percent", 3},
    Measure{"relative_deg_per_m", nullptr, "Relative error over distance in deg/m", 4},
    Measure{"kitti_percent", nullptr, "KITTI’s error over 100 to 800 m in percent", 3},
    Measure{"kitti_deg_per_m", nullptr, "KITTI’s error over 100 to 800 m in deg/m", 5},
    Measure{"nees_position", "NEES pos.", "Position NEES (3 is ideal)", 2, DistanceFromHonestNees},
    Measure{"nees_orientation", "NEES rot.", "Orientation NEES (3 is ideal)", 2,
            DistanceFromHonestNees},
    Measure{"nees_fitted", "NEES fitted", "Position NEES after an SE(3) fit (3 is ideal)", 2,
            DistanceFromHonestNees},
};

inline constexpr std::array kCostMeasures = {
    Measure{"front_end_ms", "Front end [ms]", "CPU time per frame to decode and track, in ms", 2},
    Measure{"back_end_ms", "Back end [ms]", "CPU time per frame to estimate, in ms", 2},
    Measure{"memory_mb", "Memory [MB]", "Peak memory in MB", 0},
};

}  // namespace haltere
