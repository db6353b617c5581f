#pragma once

#include <memory>
#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/core/state.h"
#include "haltere/estimator/filter/submap.h"
#include "haltere/factors/anchored_point.h"
#include "haltere/factors/calibration/corrected_rig.h"

namespace haltere {

/// Where the first camera was when it took a past frame.
struct Clone {
  int slot = 0;  ///< Its place in the error vector, which it keeps.
  Pose T_world_cam;
  TimeNs stamp_ns = 0;
  FrameTiming timing;
  /// The lenses that its pixels were turned into bearings with.
  std::array<LensCorrection, kMaxCameras> measured_with = {LensCorrection::Zero(),
                                                           LensCorrection::Zero()};
};

struct StateLandmark {
  TrackId id = 0;
  int anchor_slot = 0;
  AnchoredPoint point;
};

/// The filter's estimate, and the layout of its error vector. A part of the correction that is
/// fixed and a slot without a clone have zero covariance.
struct FilterState {
  /// The NavState comes first, and the landmarks last.
  static constexpr int kCorrection = NavState::kSize, kStereo = kCorrection + CorrectionAt::kStereo,
                       kClones = kCorrection + CorrectionAt::kSize;
  static int LensColumn(int camera) { return kCorrection + CorrectionAt::Lens(camera); }
  static int CloneColumn(int slot) { return kClones + 6 * slot; }
  int SubmapColumn(std::size_t index) const {
    return CloneColumn(clone_slots) + Submap::kSize * static_cast<int>(index);
  }
  int LandmarkColumn(std::size_t index) const {
    return SubmapColumn(submaps.size()) + 3 * static_cast<int>(index);
  }
  int Size() const { return LandmarkColumn(landmarks.size()); }

  NavState nav;
  Correction correction = Correction::Zero();
  /// With the correction as of the last update's end.
  std::shared_ptr<const CorrectedRig> rig;
  int clone_slots = 0;
  std::vector<Clone> clones;    ///< Oldest first.
  std::vector<Submap> submaps;  ///< Their number is fixed.
  std::vector<StateLandmark> landmarks;
};

}  // namespace haltere
