#pragma once

#include <memory>
#include <optional>

#include "haltere/core/calibration.h"
#include "haltere/core/option_table.h"
#include "haltere/simulator/fitted_path.h"

namespace haltere {

constexpr double kLongestSimulationS = 1e4;

/// From kRestThenFlight to kRotation, a flight with one stretch that `pause` describes.
enum class SimulatedMotion {
  kFlight,
  kRest,
  kRestThenFlight,
  kStop,
  kHover,
  kRotation,
  kConstantVelocity,
  kCreep,
  kTrot,
  kDrive
};
enum class SimulatedScene { kRoom, kPlane, kCorridor };
enum class FrameFault { kBlack, kBlurred, kMissing, kMissingCam1, kFrozen, kWrongView };

/// In seconds since the start of the sequence.
struct TimeSpan {
  double start_s = 5;
  double duration_s = 0;

  bool Contains(double t_s) const { return t_s >= start_s && t_s < start_s + duration_s; }
  void Declare(OptionTable& table);
};

/// The defaults are those of EuRoC's ADIS16448.
struct SimulatedImuOptions {
  double rate_hz = 200;
  ImuNoise noise = {1.6968e-4, 2e-3, 1.9393e-5, 3e-3};  ///< As written in the calibration.
  double noise_scale = 1;
  double random_walk_scale = 1;
  double gyro_bias_radps = 0.02;
  double accel_bias_mps2 = 0.05;
  TimeSpan gap;
  TimeSpan held;
  double accel_range_mps2 = 0;
  int burst = 1;
  double gain_error = 0;

  void Declare(OptionTable& table);
};

struct SimulatedTrackOptions {
  int count = 150;
  double pixel_noise_px = 0.3;
  double outlier_ratio = 0;
  double mean_life_s = 5;
  int fixed_count = 0;

  void Declare(OptionTable& table);
};

struct SimulatedImageOptions {
  bool colour = false;
  double noise_grey = 1.5;
  double exposure_drift = 0;
  double motion_blur_s = 0;
  double vignetting = 0;

  void Declare(OptionTable& table);
};

/// The timing of the cameras after the first view, or of the second of a lone stereo pair.
struct OtherViewOptions {
  double rate_hz = 0;
  double phase_s = 0;
  double time_offset_s = 0;

  void Declare(OptionTable& table);
};

/// What the first camera measures beside its images.
struct SimulatedDepthOptions {
  double sigma = 0;
  double range_m = 8;
  double hole_share = 0.1;
  double outlier_share = 0;

  void Declare(OptionTable& table);
};

/// How far the given calibration is from the true one.
struct CalibrationErrorOptions {
  double rotation_deg = 0;
  double translation_m = 0;
  double intrinsics_px = 0;
  double focal_share = 0;
  bool without_readout = false;

  void Declare(OptionTable& table);
};

struct SimulatorOptions {
  int seed = 1;
  double duration_s = 20;
  SimulatedMotion motion = SimulatedMotion::kFlight;
  TimeSpan pause = {5, 3};
  double roll_deg = 0;
  double pitch_deg = 0;
  double vibration_mps2 = 0;
  SimulatedScene scene = SimulatedScene::kRoom;
  double world_scale = 1;
  TimeSpan moving_object;
  double moving_object_scale = 1;

  bool stereo = false;
  Lens lens = Lens::kRadialTangential;
  double field_of_view_deg = 0;
  bool random_mounting = false;
  double frame_rate_hz = 20;
  double time_offset_s = 0;
  double clock_drift = 0;
  double stamp_jitter_s = 0;
  double readout_time_s = 0;
  CalibrationErrorOptions calibration_error;
  FrameFault frame_fault = FrameFault::kBlack;
  TimeSpan faulty_frames;

  SimulatedImuOptions imu;
  SimulatedTrackOptions tracks;
  SimulatedImageOptions images;

  int views = 1;
  std::string faulty_cameras = "auto";
  OtherViewOptions others;
  SimulatedDepthOptions depth;

  std::shared_ptr<const FittedPath> path;  ///< In place of `motion`, with a scene around it.
  std::optional<Calibration> rig;          ///< In place of EuRoC's, but for the IMU's noise.

  /// Exact readings, pixels and images, and no biases.
  static SimulatorOptions Noiseless();

  /// Throws InputError for an option that `path` or `rig` leaves no room for.
  void CheckAgainstFiles() const;

  int CameraCount() const {
    if (rig) return stereo ? static_cast<int>(rig->cameras.size()) : 1;
    return stereo ? 2 * views : views;
  }

  void Declare(OptionTable& table);
  /// The part of that for more than one view, and for depth.
  void DeclareLargerRig(OptionTable& table);
};

}  // namespace haltere
