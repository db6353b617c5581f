#pragma once

#include <array>

#include "haltere/rig/rig_layout.h"

namespace haltere {

/// The entries of an IMU's unmixing matrix that are calibrated. As in Kalibr, the accelerometer
/// defines the IMU's frame, so it has only those on and below the diagonal.
using ImuGains = Vec<kGainCount>;

struct GainEntry {
  int row;
  int column;
};

constexpr int kGyroGains = 9;
constexpr std::array<GainEntry, kGainCount> kGainEntries = {{{0, 0},
                                                             {1, 1},
                                                             {2, 2},
                                                             {0, 1},
                                                             {0, 2},
                                                             {1, 0},
                                                             {1, 2},
                                                             {2, 0},
                                                             {2, 1},  //
                                                             {3, 3},
                                                             {4, 4},
                                                             {5, 5},
                                                             {4, 3},
                                                             {5, 3},
                                                             {5, 4}}};

inline ImuGains GainsOf(const Mat6& unmixing) {
  ImuGains gains;
  for (int i = 0; i < gains.size(); ++i)
    gains[i] = unmixing(kGainEntries[i].row, kGainEntries[i].column);
  return gains;
}

inline Mat6 WithGains(Mat6 unmixing, const ImuGains& gains) {
  for (int i = 0; i < gains.size(); ++i)
    unmixing(kGainEntries[i].row, kGainEntries[i].column) = gains[i];
  return unmixing;
}

}  // namespace haltere
