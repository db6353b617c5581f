#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>

#include "haltere/core/calibration.h"
#include "haltere/core/estimate.h"
#include "haltere/evaluation/report/observation_history.h"
#include "haltere/evaluation/report/series.h"
#include "haltere/evaluation/report/snapshots.h"

namespace haltere {

/// A stretch without poses: before initialization, or after a reset.
struct Wait {
  double from_s = 0;
  double to_s = 0;
  std::string last_reason;  ///< What the initializer lacked at its last frame.
  bool ended = false;
};

/// For rest and each kind of fault, by name: from when to when it held.
using Timeline = std::map<std::string, std::vector<std::array<double, 2>>>;

struct CalibrationSample {
  double t_s = 0;
  std::vector<CalibratedValue> values;
};

/// What a report shows of a run besides its trajectory. Gathered frame by frame, in memory that
/// does not grow with the run's length. Times count from the first frame.
class RunHistory {
 public:
  static constexpr std::size_t kMaxMapPoints = 8000;
  static constexpr std::size_t kMaxCalibrationSamples = 100;
  static constexpr std::size_t kMaxWaits = 100;

  /// CPU seconds to read, decode, track, estimate and write.
  using StageSeconds = std::array<double, 5>;

  explicit RunHistory(const Calibration& given, bool with_observations = false);

  /// Each frame is begun, given whatever it led to, and ended.
  void BeginFrame(TimeNs t_ns, const std::optional<TrackedFrame>& tracks);
  void AddEstimates(const std::vector<FrameEstimate>& estimates);
  void AddHealth(const FrameHealth& health);
  /// Calls `values` only for the frames whose calibration is kept.
  void AddCalibration(const std::function<std::vector<CalibratedValue>()>& values);
  void AddObservations(const FrameObservations& frame) {
    observations_.value().Add(ToSeconds(frame.t_ns - origin_ns()), frame.records);
  }
  void AddMapPoints(const std::vector<MapPoint>& points);
  void EndFrame(const StageSeconds& stages_s, bool tracking, const std::string& waiting_reason);

  TimeNs origin_ns() const { return origin_ns_.value_or(0); }
  const std::vector<CameraCalibration>& cameras() const { return cameras_; }
  const Series& states() const { return states_; }
  const Series& frames() const { return frames_; }
  const Series& health() const { return health_; }
  const std::vector<CalibrationSample>& calibration() const { return calibration_.items(); }
  const Timeline& timeline() const { return timeline_; }
  const std::vector<MapPoint>& map() const { return map_.items(); }
  /// Of the first camera in each group that overlaps.
  std::vector<Snapshot> snapshots() const;
  const std::vector<Wait>& waits() const { return waits_; }
  const std::optional<ObservationHistory>& observations() const { return observations_; }

 private:
  Series::Row StateRow(const FrameEstimate& estimate) const;
  Series::Row TakeFrameRow();
  void FollowWaits(bool tracking, const std::string& reason);

  std::vector<CameraCalibration> cameras_;
  std::optional<TimeNs> origin_ns_;
  double now_s_ = 0;
  std::vector<double> feature_counts_;  ///< In each camera's last image.
  std::vector<double> last_seen_s_;
  // Times are averaged between rows, since picking frames would beat against the keyframes.
  StageSeconds stage_sums_s_ = {};
  int summed_frames_ = 0;

  Series states_{{"t", "used_features", "velocity_", "gyro_bias_", "accel_bias_"}};
  Series frames_{{"t", "read", "decode", "track", "estimate", "write"}};
  Series health_{
      {"t", "inliers", "distrusted", "pixel_sigma", "gyro_noise", "accel_noise", "scale_sigma"}};
  Thinned<CalibrationSample> calibration_{kMaxCalibrationSamples};
  Timeline timeline_;
  double last_health_s_ = 0;
  Thinned<MapPoint> map_{kMaxMapPoints};
  std::vector<SnapshotPicker> pickers_;
  std::vector<Wait> waits_;
  std::optional<ObservationHistory> observations_;
};

}  // namespace haltere
