#pragma once

#include <array>
#include <deque>
#include <optional>
#include <variant>
#include <vector>

#include "haltere/core/timed_warning.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {

using AnyFrame = std::variant<Frame, TrackedFrame>;

/// Cuts a step of the clock that all sensors share out of the time line. In the stamps it looks
/// like a pause, but the view goes on as from one frame to the next. What follows a gap is held
/// back until the other stream shows which it is, so the result does not depend on how the two
/// interleave.
class ClockSteps {
 public:
  ClockSteps(const TrackerOptions& options, Calibration calibration)
      : options_(options), calibration_(std::move(calibration)) {}

  void Add(const ImuSample& sample) { held_imu_.push_back(sample); }
  void Add(AnyFrame frame) { held_frames_.push_back(std::move(frame)); }
  bool HoldsFrames() const { return !held_frames_.empty(); }
  /// Appends all that can pass now, with stamps on the time line without steps.
  void Release(std::vector<ImuSample>& imu, std::vector<AnyFrame>& frames);

  TimeNs WithoutSteps(TimeNs given_ns) const;
  /// The inverse, for a time that is `offset_s` after its frame's stamp.
  TimeNs AsGiven(TimeNs t_ns, double offset_s) const;
  std::vector<TimedWarning> Warnings() const;

 private:
  struct Step {
    TimeNs given_ns;  ///< Halfway between the two frames.
    TimeNs size_ns;
    TimeNs cut_ns;  ///< The same moment without steps.
  };
  struct View {
    TimeNs t_ns;
    ImagePtr image;
    std::vector<Feature> features;
  };

  bool ReleaseImu(std::vector<ImuSample>& imu, bool across_gap);
  bool ReleaseFrame(std::vector<AnyFrame>& frames, bool across_gap);
  void TestForStep();
  bool ViewGoesOn(int camera, const View& next) const;
  static std::optional<View> ViewOf(const AnyFrame& frame, int camera);

  TrackerOptions options_;
  Calibration calibration_;
  std::deque<ImuSample> held_imu_;
  std::deque<AnyFrame> held_frames_;
  // The rest has the given stamps of what has passed.
  std::optional<TimeNs> last_imu_ns_;
  TimeNs imu_period_ns_ = 0;
  std::optional<TimeNs> first_frame_ns_;
  std::optional<TimeNs> last_frame_ns_;
  std::array<std::deque<View>, kMaxCameras> last_views_;  ///< Two of each camera.
  std::vector<Step> steps_;
};

}  // namespace haltere
