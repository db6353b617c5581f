#pragma once

#include <vector>

#include "haltere/core/calibration.h"

// What the cameras of a rig see in common, judged for points that are far away.

namespace haltere {

/// In steradians, of the square of this side around a pixel. Zero where it is masked, or where no
/// ray reaches it.
double SolidAngleAt(const CameraCalibration& camera, const Vec2& pixel, double side_px);

/// Whether a direction in the IMU's frame lies in the image, and not under its mask.
bool SeesDirection(const CameraCalibration& camera, const Vec3& direction_imu);

/// The share of the solid angle of `camera` that `other` sees too.
double OverlapShare(const CameraCalibration& camera, const CameraCalibration& other);

/// Whether they have enough in common to pass tracks between them.
bool ViewsOverlap(const CameraCalibration& a, const CameraCalibration& b);

/// The sets of cameras that overlaps join, each in ascending order.
std::vector<std::vector<int>> OverlapGroups(const std::vector<CameraCalibration>& cameras);

/// Whether one frame shows how far away things are: by two views that overlap, or by depth.
bool MeasuresDistance(const std::vector<CameraCalibration>& cameras);

}  // namespace haltere
