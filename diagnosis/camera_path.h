#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"

namespace haltere {

/// A camera's rotation between two frames, in its own frame and on its own clock.
struct CameraRotation {
  TimeNs from_ns = 0;
  TimeNs to_ns = 0;
  Vec3 angle = Vec3::Zero();
};

/// About two seconds of poses, with a world frame and a scale of their own.
struct PathSegment {
  std::vector<TimeNs> stamps_ns;
  std::vector<Pose> T_world_cam;
};

/// A camera's motion, from its tracks and intrinsics alone.
struct CameraPath {
  std::vector<CameraRotation> rotations;
  std::vector<PathSegment> segments;  ///< Only where there was parallax.
};

CameraPath ReconstructPath(const std::vector<TrackedFrame>& frames,
                           const CameraCalibration& camera);

}  // namespace haltere
