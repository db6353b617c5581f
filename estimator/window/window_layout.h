#pragma once

#include "haltere/core/measurements.h"

namespace haltere {

// The window's linear systems order their unknowns as: time offset, extrinsics, poses from oldest
// to newest, then motions (velocity and biases).

constexpr int kTimeOffsetIndex = 0;
constexpr int kCalibrationSize = 1 + 6 * kMaxCameras;
constexpr int kMotionSize = 9;

constexpr int ExtrinsicIndex(int camera) { return 1 + 6 * camera; }
constexpr int PoseIndex(int frame) { return kCalibrationSize + 6 * frame; }
constexpr int MotionIndex(int frame, int frames) { return PoseIndex(frames) + kMotionSize * frame; }
constexpr int SystemSize(int frames) { return MotionIndex(frames, frames); }

}  // namespace haltere
