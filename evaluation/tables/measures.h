#pragma once

#include <array>
#include <cmath>

namespace haltere {

/// A figure that tables show. The best value is that of the least `badness`.
struct Measure {
  const char* column;
  const char* heading;
  const char* caption;
  int decimals;
  double (*badness)(double) = [](double value) { return value; };
};

inline double DistanceFromHonestNees(double nees) { return std::abs(std::log(nees / 3)); }

inline constexpr std::array kAccuracyMeasures = {
    Measure{"ate_m", "ATE [m]", "ATE in m, after an SE(3) fit", 4},
    Measure{"smoothed_ate_m", "Smoothed ATE [m]", "ATE of the offline estimate in m", 4},
    Measure{"rpe_m", "RPE [m]", "RPE over 1 s in m", 4},
    Measure{"nees_position", "NEES pos.", "Position NEES; 3 is ideal", 2, DistanceFromHonestNees},
    Measure{"nees_orientation", "NEES rot.", "Orientation NEES; 3 is ideal", 2,
            DistanceFromHonestNees},
    Measure{"posed_percent", "Posed [%]", "Frames with a pose, in percent", 1,
            [](double percent) { return -percent; }},
};

inline constexpr std::array kCostMeasures = {
    Measure{"front_end_ms", "Front end [ms]", "CPU time per frame to decode and track, in ms", 2},
    Measure{"back_end_ms", "Back end [ms]", "CPU time per frame to estimate, in ms", 2},
    Measure{"memory_mb", "Memory [MB]", "Peak memory in MB", 0},
};

}  // namespace haltere
