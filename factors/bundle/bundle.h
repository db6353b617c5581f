#pragma once

#include <optional>
#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/factors/bundle/landmark.h"
#include "haltere/factors/imu_excitation.h"
#include "haltere/factors/imu_factor.h"
#include "haltere/graph/graph.h"
#include "haltere/rig/corrected_rig.h"

namespace haltere {

/// The IMU between two keyframes, with all that it takes to integrate it again.
struct KeyframeInterval {
  ImuInterval readings;
  ImuNoise noise;
  ImuExcitation excitation;  ///< As it was before the interval.
  std::shared_ptr<const ImuFactor> factor;
};

/// What a keyframe measured. Its state is in the graph.
struct Keyframe {
  TimeNs stamp_ns = 0;
  TimeNs t_ns = 0;  ///< Of its state, on the IMU's clock.
  FrameTiming timing;
  ImuSample reading;
  std::vector<ImagePtr> images;  ///< By camera. Null if no factor needs them.
  double noise_ratio = 1;        ///< Of its tracks' noise to the bundle's.
  KeyframeInterval interval;     ///< Since the previous keyframe.
};

/// Of the visual residuals, in the window and the smoother alike.
constexpr Loss kVisualLoss = {Loss::kCauchy, 2.5};

struct BundleSettings {
  double pixel_sigma_px = 1;
  double photometric_sigma_grey = 1;
  Loss visual_loss;
  bool refine_bearings = true;
  Loss imu_loss;
  double track_drift_px = 0;  ///< In one second.
};

/// A visual-inertial bundle adjustment: a graph of successive keyframes and the calibration, and
/// the landmarks that LandmarkFactor ties to it. The window, the smoother and the initializer each
/// solve one. A frame is an index into `keyframes`.
struct Bundle {
  /// The calibration starts fixed at the rig's `correction`, which is zero if empty.
  Bundle(CorrectedRig corrected, const BundleSettings& weights, const Correction& correction = {});

  int frames() const { return static_cast<int>(keyframes.size()); }
  int cameras() const { return rig.cameras(); }
  const CameraCalibration& sensor(int camera) const { return rig.current().cameras[camera]; }
  FrameTiming timing(const View& view) const {
    return keyframes[view.frame].timing.Of(view.camera);
  }
  double SigmaPx(const View& view) const {
    return settings.pixel_sigma_px * keyframes[view.frame].noise_ratio;
  }
  double SigmaPx(const Observation& observation) const {
    return observation.sigma_px > 0 ? observation.sigma_px : SigmaPx(observation.view);
  }

  StateKeys KeysOf(int frame) const { return StateKeys(first_index + frame); }
  NavState state(int frame) const;
  NavState newest() const { return state(frames() - 1); }
  Correction correction() const { return rig.layout().CorrectionIn(graph.values); }

  /// Adds the state's variables, and no factor or observation. `first_stamp_ns` is the one from
  /// which the clock's drift counts.
  Keyframe& AddKeyframe(const TrackedFrame& tracks, const NavState& state, const ImuBuffer& imu,
                        TimeNs first_stamp_ns);
  /// Ties the newest keyframe to the one before. `integrated` saves the work, unless it is null.
  void AddImuFactor(const ImuBuffer& imu, const ImuNoise& noise,
                    const PreintegratedImu* integrated = nullptr);
  void AddRestFactors(double speed_sigma_mps);
  /// For the interval that ends at `frame`.
  std::shared_ptr<const ImuFactor> MakeImuFactor(int frame, const PreintegratedImu& imu) const;
  /// Removes the oldest keyframe, whose variables have left the graph, and the landmarks that it
  /// anchors.
  void DropOldest();

  CorrectedRig rig;  ///< With the correction that the observations were measured at.
  BundleSettings settings;
  Graph graph;
  std::int64_t first_index = 0;  ///< Of the oldest keyframe's keys.
  std::vector<Keyframe> keyframes;
  std::vector<Landmark> landmarks;
  ImuExcitation excitation;  ///< As of the newest keyframe.
};

/// With the rolling shutter's effect taken out. Empty for a pixel that no ray reaches.
std::optional<Observation> Observe(const Bundle& bundle, const View& view,
                                   const FrameTiming& timing, const Feature& feature,
                                   double inverse_depth);

/// A track wanders off its point as a random walk, which adds to an observation's variance with the
/// time since the anchor's. Returns the share of its weight that is left.
double DriftWeight(const Bundle& bundle, const View& anchor, const Observation& observation);

/// The median of the landmarks whose depth is known.
DepthGuess TypicalDepth(const Bundle& bundle);

}  // namespace haltere
