#pragma once

#include <array>
#include <span>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/estimator/smoother/recording.h"
#include "haltere/factors/anchored_point.h"
#include "haltere/factors/calibration/corrected_rig.h"

namespace haltere {

struct BatchObservation {
  int keyframe = 0;
  int camera = 0;
  Vec2 pixel = Vec2::Zero();
  MeasuredBearing measured;  ///< Of the pixel, corrected for the lens and a rolling shutter.
  bool is_revisit = false;
};

struct BatchLandmark {
  std::vector<BatchObservation> observations;  ///< The first anchors the point.
  AnchoredPoint point;
  /// What the baselines turn one 1/m of inverse depth into, at most.
  double pixels_per_inverse_depth = 0;

  const BatchObservation* SeenIn(int keyframe) const;  ///< By the first camera, or null.
};

/// The unknowns and measurements of a bundle adjustment over successive keyframes.
struct Batch {
  std::span<const RecordedKeyframe> keyframes;
  const ImuBuffer* imu = nullptr;
  CorrectedRig rig;  ///< With `correction`, at the first frame of the run.
  TimeNs first_stamp_ns = 0;
  Correction correction = Correction::Zero();
  std::vector<NavState> states;  ///< One per keyframe.
  std::vector<BatchLandmark> landmarks;
  double pixel_sigma_px = 1;

  const Calibration& calibration() const { return rig.current(); }
  /// A stamp on the IMU's clock.
  TimeNs TimeOf(TimeNs stamp_ns) const;
  FrameTiming TimingOf(int keyframe) const;
};

/// Where each camera of a batch was, as the batch stood when this was made.
class BatchCameras {
 public:
  explicit BatchCameras(const Batch& batch);

  const CameraPlacement& At(int keyframe, int camera) const {
    return keyframes_[keyframe].cameras[camera];
  }
  const CameraPlacement& Of(const BatchObservation& observation) const {
    return At(observation.keyframe, observation.camera);
  }

  const GeometryJacobian& GeometryJacobianOf(const BatchObservation& observation) const {
    return keyframes_[observation.keyframe].d_geometry[observation.camera];
  }
  const FrameTiming& TimingOf(const BatchObservation& observation) const {
    return keyframes_[observation.keyframe].timing;
  }

  /// Infinite for a point behind the camera.
  double SquaredErrorPx(const BatchLandmark& landmark, const BatchObservation& observation) const;

 private:
  struct PlacedKeyframe {
    FrameTiming timing;
    std::array<CameraPlacement, kMaxCameras> cameras;
    std::array<GeometryJacobian, kMaxCameras> d_geometry;
  };

  std::vector<PlacedKeyframe> keyframes_;
};

}  // namespace haltere
