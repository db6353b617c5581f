#pragma once

#include "haltere/factors/calibration/correction.h"

namespace haltere {

// The window's linear systems order their unknowns as: poses from oldest to newest, the
// calibration's correction, then motions (velocity and biases).

constexpr int kMotionSize = 9;

constexpr int PoseIndex(int frame) { return 6 * frame; }
constexpr int CorrectionIndex(int frames) { return PoseIndex(frames); }
constexpr int MotionIndex(int frame, int frames) {
  return CorrectionIndex(frames) + CorrectionAt::kSize + kMotionSize * frame;
}
constexpr int SystemSize(int frames) { return MotionIndex(frames, frames); }

}  // namespace haltere
