#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "haltere/core/imu_buffer.h"
#include "haltere/initialization/frame_history.h"
#include "haltere/initialization/initialization.h"
#include "haltere/initialization/initializer_options.h"
#include "haltere/initialization/outcome.h"
#include "haltere/sensors/standstill_detector.h"

namespace haltere {

class GyroPath;
struct SfmScene;
struct UserInputs;

/// Finds the first metric states, from rest or from motion. Make a new one for each start.
class Initializer {
 public:
  Initializer(const InitializerOptions& options, const Calibration& calibration,
              bool may_correct_gain = false);

  /// Takes every frame in order, until one gives a result. `imu` covers the last ten seconds, up
  /// to the frame's stamp plus calibration().time_offset_s. The user's factors help to find the
  /// scale.
  std::optional<Initialization> AddFrame(const TrackedFrame& frame, const ImuBuffer& imu,
                                         const UserInputs* user = nullptr);

  /// Replaces the calibration's, for the next frames and the earlier ones.
  void SetImuNoise(const ImuNoise& noise);

  /// The earlier frames, for the caller to mend by what it has learnt since.
  FrameHistory& history() { return history_; }

  /// If the last frame's attempt failed because the IMU did not fit the images: the chi-square per
  /// degree of freedom.
  std::optional<double> disagreement() const { return disagreement_; }

  /// What the frames so far lack.
  const std::string& waiting_reason() const { return waiting_reason_; }

  /// The given calibration. Its time offset and its accelerometer's gain change as soon as others
  /// are found, and the IMU's buffer must then follow.
  const Calibration& calibration() const { return calibration_; }

 private:
  std::optional<Initialization> TryInMotion(const ImuBuffer& imu, const UserInputs* user,
                                            double waited_s);
  Outcome<Initialization> Attempt(const std::vector<TrackedFrame>& frames, const ImuBuffer& imu,
                                  const UserInputs* user, double waited_s);
  void AdoptAccelGain(double gain);
  bool AdoptTimeOffset(const SfmScene& scene, const GyroPath& gyro, const Quat& R_imu_cam);
  std::nullopt_t Wait(std::string reason);

  InitializerOptions options_;
  Calibration calibration_;
  double given_time_offset_s_;
  StandstillDetector standstill_;
  FrameHistory history_;
  std::optional<TimeNs> first_frame_ns_;
  TimeNs next_attempt_ns_ = 0;
  int attempts_ = 0;
  bool may_correct_gain_;
  GroupSet known_wrong_;
  std::optional<double> disagreement_;
  double last_disagreement_ = HUGE_VAL;  ///< Of the last attempt that got as far; 0 if it agreed.
  std::string waiting_reason_ = "no frame has arrived";
};

}  // namespace haltere
