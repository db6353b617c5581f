#pragma once

#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/core/state.h"
#include "haltere/factors/anchored_point.h"

namespace haltere {

/// Where the first camera was when it took a past frame.
struct Clone {
  int slot = 0;  ///< Its place in the error vector, which it keeps.
  Pose T_world_cam;
  TimeNs stamp_ns = 0;
};

struct StateLandmark {
  TrackId id = 0;
  int anchor_slot = 0;
  AnchoredPoint point;
};

/// The filter's estimate, and the layout of its error vector. A parameter that is not calibrated
/// and a slot without a clone have zero covariance.
struct FilterState {
  /// The NavState comes first, and the landmarks last.
  static constexpr int kExtrinsic = NavState::kSize, kTimeOffset = kExtrinsic + 6,
                       kStereo = kTimeOffset + 1, kIntrinsics = kStereo + 6,
                       kClones = kIntrinsics + 4 * kMaxCameras;

  static int IntrinsicsColumn(int camera) { return kIntrinsics + 4 * camera; }
  static int CloneColumn(int slot) { return kClones + 6 * slot; }
  int LandmarkColumn(std::size_t index) const {
    return CloneColumn(clone_slots) + 3 * static_cast<int>(index);
  }
  int Size() const { return LandmarkColumn(landmarks.size()); }

  NavState nav;
  Pose T_imu_cam0;
  double time_offset_s = 0;
  Pose T_cam0_cam1;
  std::array<Vec<4>, kMaxCameras> intrinsics = {Vec<4>::Zero(), Vec<4>::Zero()};
  int clone_slots = 0;
  std::vector<Clone> clones;  ///< Oldest first.
  std::vector<StateLandmark> landmarks;
};

}  // namespace haltere
