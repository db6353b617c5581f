#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/errors.h"
#include "haltere/core/estimate.h"
#include "haltere/core/measurements.h"
#include "haltere/core/observation_record.h"
#include "haltere/core/point_cloud.h"
#include "haltere/core/timed_warning.h"
#include "haltere/estimator/custom_factor.h"
#include "haltere/estimator/options.h"
#include "haltere/factors/user_factor.h"

namespace haltere {

/// A time at which tracking was lost.
struct Reset {
  TimeNs t_ns = 0;
  std::string reason;
};

struct OdometryStatus {
  bool tracking = false;
  std::string waiting_reason;  ///< While not tracking: what the initializer lacks.
  std::vector<Reset> resets;
};

/// The offline estimate of a run.
struct SmoothedRun {
  /// One per frame, with its state, its pose's covariance and the calibration.
  std::vector<FrameEstimate> estimates;
  Calibration calibration;                       ///< With the first frame's time offset.
  std::vector<std::string> warnings;             ///< One for each kind of solve that failed.
  std::vector<VariableEstimate> variables = {};  ///< By VariableId::index, at the end of the run.
};

using HealthListener = std::function<void(const FrameHealth&)>;

/// Visual-inertial odometry. Push IMU samples and frames, each kind in time order. A frame is
/// processed as soon as the IMU has reached it, and the call that causes this returns its estimate.
/// Cameras that are not synchronized give frames of their own, and estimates then come at the
/// stamps of the first camera that is sending.
/// Frames before initialization get none. Bad settings or data throw InputError; a refused
/// measurement changes nothing.
///
/// Any thread may call any function but the moves and the destructor, and the estimates do not
/// depend on how the two streams interleave. While one thread processes a frame, LatestState does
/// not wait, nor does AddImu unless a frame was waiting for the IMU; the other functions do.
class Odometry {
 public:
  /// The filter localizes in `map`, if it has points; see the option map.start_pose.
  Odometry(const Options& options, const Calibration& calibration, PointCloud map = {});
  Odometry(Odometry&&) noexcept;
  Odometry& operator=(Odometry&&) noexcept;
  ~Odometry();

  std::vector<FrameEstimate> AddImu(const ImuSample& sample);
  std::vector<FrameEstimate> AddFrame(const Frame& frame);
  /// In place of AddFrame, for features tracked elsewhere.
  std::vector<FrameEstimate> AddTracks(TrackedFrame tracks);

  /// The last estimate, carried on to the newest IMU sample. Empty while not tracking, and when
  /// that sample is more than five seconds later.
  std::optional<NavState> LatestState() const;

  /// Adds an unknown of your own. It is estimated once a factor uses it.
  VariableId AddVariable(UserVariable variable);
  /// Adds a measurement to the back end and the smoother. Give it any time before the IMU reaches
  /// its last stamp, or up to a second after. If it throws, is not finite or changes its size, the
  /// call that evaluated it throws an InputError with its name, and tracking starts again without
  /// it.
  void AddFactor(UserFactor factor);
  /// After the latest solve or update.
  VariableEstimate Value(VariableId variable) const;
  /// The last frame's state as factors see it, which is before any loop has moved it. Empty while
  /// not tracking.
  std::optional<NavState> StateForFactors() const;

  /// The older way to add factors. Asks `source` for them at each keyframe from now on. Needs
  /// backend=window. If it throws, the exception reaches the caller of the Add function and
  /// tracking starts again.
  void AddFactorSource(FactorSource source);

  /// Localizes among an earlier run's places, and with the option loop_closure adds to them. Call
  /// it before the first frame. Until FrameEstimate::is_located, the rig has not been found there.
  void UsePlaces(const PlaceMap& map);
  /// The given places and those of this run, for SavePlaces or UsePlaces.
  PlaceMap Places() const;
  /// All so far, each with the present verdict on it.
  std::vector<Loop> Loops() const;

  /// Hands over the map points that will not change any more; with `finish`, all the others too.
  std::vector<MapPoint> TakeMapPoints(bool finish = false);

  /// The offline estimate of every frame so far. Needs the option `smooth`.
  SmoothedRun SmoothRun() const;
  /// Its states alone. The warnings go to the log.
  std::vector<NavState> Smooth() const;

  /// Calls `listener` after every frame from now on, also one that gets no estimate. It must not
  /// call this Odometry.
  void SetHealthListener(HealthListener listener);

  /// One for each kind of fault that was repaired or distrusted so far, for each kind of solve that
  /// failed, and for each large correction of the calibration: what, when, and what to do.
  std::vector<std::string> Warnings() const;
  /// The same, each with its time.
  std::vector<TimedWarning> TimedWarnings() const;

  /// Keeps the verdict on each observation from now on, for TakeObservations. No estimate changes.
  void RecordObservations();
  /// Hands over the frames whose verdicts will not change any more; with `finish`, all others too.
  std::vector<FrameObservations> TakeObservations(bool finish = false);

  OdometryStatus status() const;
  /// With the current estimates of whatever is calibrated online, and the IMU's noise as measured
  /// if a warning says that the stated one is wrong.
  Calibration calibration() const;
  /// Each number that is calibrated online, with its uncertainty.
  std::vector<CalibratedValue> CalibratedValues() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace haltere
