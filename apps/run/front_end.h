#pragma once

#include <optional>

#include "haltere/apps/run/frame_pipeline.h"
#include "haltere/datasets/sequences/frame_decoder.h"
#include "haltere/diagnosis/subject.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {

/// The two stages that turn a recorded frame into tracks. Recorded tracks pass through.
class FrontEnd {
 public:
  FrontEnd(const Subject& subject, const TrackerOptions& options, const Calibration& calibration);

  /// Thread-safe. Notes an unreadable image in `work`; throws InputError for one of a wrong size.
  void Decode(FrameWork& work);
  void Track(FrameWork& work, const ParallelLoop& loop = SerialLoop);

 private:
  FrameDecoder decoder_;
  std::optional<FeatureTracker> tracker_;
};

}  // namespace haltere
