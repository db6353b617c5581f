#pragma once

#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/estimator/window/direct/direct_patch.h"
#include "haltere/estimator/window/window_prior.h"
#include "haltere/factors/anchored_point.h"
#include "haltere/factors/calibration/corrected_rig.h"
#include "haltere/factors/calibration/imu_excitation.h"
#include "haltere/factors/imu_factor.h"
#include "haltere/factors/photometric.h"

namespace haltere {

/// What a keyframe measured. Its state is in WindowValues.
struct Keyframe {
  TimeNs stamp_ns = 0;
  FrameTiming timing;
  ImuSample reading;
  std::array<ImagePtr, kMaxCameras> images;  ///< Kept only for photometric factors.
  // The rest describes the interval since the previous keyframe.
  ImuInterval imu_readings;
  ImuNoise imu_noise;
  ImuExcitation excitation;  ///< As it was before the interval.
  ImuFactor imu;
  std::vector<MotionFactor> other_factors;  ///< Rest, and the user's own.
};

/// One camera at one keyframe.
struct View {
  int frame = 0;
  int camera = 0;

  int index() const { return frame * kMaxCameras + camera; }
  bool operator==(const View&) const = default;
};

struct Observation {
  View view;
  MeasuredBearing measured;
  Vec2 pixel;
  /// Below 1 where the rest of the measurement's information has gone into the prior.
  double weight = 1;
  bool reprojection = true;
  bool photometric = false;
  Eigen::Matrix<float, 2, 3> patch_warp_and_shift = Eigen::Matrix<float, 2, 3>::Zero();
  /// What `measured`.pixels_per_radian has been multiplied by: an edge is sharp only across itself.
  Eigen::Matrix2f sharpness = Eigen::Matrix2f::Identity();
};

/// Keeps an inverse depth in place until parallax determines it.
struct DepthGuess {
  double inverse_depth = 0;
  double sigma = 1;
  bool active = true;

  double information() const { return active ? 1 / (sigma * sigma) : 0; }
};

struct Landmark {
  TrackId id = 0;
  View anchor;
  AnchoredPoint point;
  std::vector<Observation> observations;  ///< Oldest first, the anchor's own included.
  DepthGuess guess;
  double inverse_depth_sigma = 1;  ///< Given the poses.
  std::shared_ptr<const PatchVector> patch;
  std::shared_ptr<const DirectPatch> direct;  ///< Null for a corner.
  std::array<std::uint8_t, 3> rgb = {};
  int rejections_in_a_row = 0;
  bool follows_track = true;
  bool has_successor = false;

  bool Constrains() const { return observations.size() >= 2; }
};

/// How the visual residuals are weighted, and which unknowns are held.
struct ProblemSettings {
  double pixel_sigma_px = 1;
  double photometric_sigma_grey = 1;
  std::optional<double> cauchy_scale;  ///< In sigmas.
  bool refine_bearings = true;
  bool scale_invariant_prior = false;
  /// Of the correction's prior. A part with zero is held.
  Correction correction_sigmas = Correction::Zero();
};

/// One window's least-squares problem, complete and free of any solver.
struct WindowProblem {
  int frames() const { return static_cast<int>(keyframes.size()); }
  int cameras() const { return rig.cameras(); }
  const CameraCalibration& sensor(int camera) const { return rig.current().cameras[camera]; }
  ImuGains gains() const {
    return rig.given_gains() + values.correction.tail<CorrectionAt::kImuSize>();
  }
  CameraPlacement Place(const View& view, GeometryJacobian* jacobian = nullptr) const;

  /// Fills `placements`, which View::index() indexes.
  void PlaceCameras(std::vector<CameraPlacement>& placements) const;

  /// Moves the whole window, which changes no cost.
  void Shift(const Vec3& shift_world);

  /// Removes the oldest keyframe and the landmarks that it anchors. The prior must be replaced.
  void DropOldest();

  PatchMatch MatchOf(const Landmark& landmark, const Observation& observation) const;

  CorrectedRig rig;  ///< With the correction that the observations were measured at.
  ProblemSettings settings;
  WindowValues values;
  std::vector<Keyframe> keyframes;
  std::vector<Landmark> landmarks;  ///< By anchor frame, oldest first.
  WindowPrior prior;
};

}  // namespace haltere
