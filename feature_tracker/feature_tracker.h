#pragma once

#include <memory>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/core/parallel_loop.h"
#include "haltere/feature_tracker/tracker_options.h"

namespace haltere {

/// Turns images into feature tracks, in every camera of the calibration. See docs/tracker.md.
class FeatureTracker {
 public:
  /// Throws InputError for an option out of range or a mask of the wrong size.
  FeatureTracker(const TrackerOptions& options, const Calibration& calibration);
  FeatureTracker(FeatureTracker&&) noexcept;
  FeatureTracker& operator=(FeatureTracker&&) noexcept;
  ~FeatureTracker();

  /// Optional. A frame uses the samples added so far that are not later than itself, so add those
  /// first; adding later ones early changes nothing.
  void AddImu(const ImuSample& sample);

  /// Frames come in time order, each with the images of any of the cameras. Pixels are multiples of
  /// 0.001. Throws InputError if an image's size is not the calibration's. The result does not
  /// depend on how `loop` runs the cameras.
  TrackedFrame Track(const Frame& frame, const ParallelLoop& loop = SerialLoop);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace haltere
