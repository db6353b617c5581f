#pragma once

#include <functional>
#include <string>
#include <vector>

#include "haltere/apps/run/run_cost.h"
#include "haltere/core/parallel_loop.h"
#include "haltere/datasets/sequences/sequence_reader.h"

namespace haltere {

/// One frame on its way through the stages.
struct FrameWork {
  SequenceStep step;
  double progress = 0;
  Frame decoded;
  std::vector<std::string> image_errors;
  std::optional<TrackedFrame> tracks;  ///< Empty if no image could be read.
  StageTimes times;
};

/// Only `decode` sees frames out of order, and several at once.
struct FrameStages {
  std::function<bool(FrameWork&)> read;  ///< False at the end.
  std::function<void(FrameWork&)> decode;
  /// The loop lends it the threads that are idle.
  std::function<void(FrameWork&, const ParallelLoop&)> track;
  std::function<void(FrameWork&)> estimate;
};

/// What the setting `threads` comes to on this machine.
int ResolveThreadCount(int threads, int cameras = 1);

/// Overlaps the stages on `threads` threads, the caller's included, with a bounded number of
/// frames in flight. If a stage throws, every earlier frame is still estimated and no later one
/// is, as with one thread; then the exception is rethrown.
void RunFramePipeline(const FrameStages& stages, int threads);

}  // namespace haltere
