#pragma once

#include <deque>
#include <string>
#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/evaluation/report/thinned.h"

namespace haltere {

constexpr std::size_t kTrailFrames = 5;

/// One camera's frame with its tracks.
struct Snapshot {
  double t_s = 0;
  Image thumbnail;  ///< Grey. Empty where the tracks came without images.
  /// Per feature, its pixels in the full image from this frame backwards.
  std::vector<std::vector<Vec2>> trails;
  int camera = 0;
};

/// `newest_first` has the features of this frame and of those before it. `image` may be null.
Snapshot TakeSnapshot(double t_s, const ImagePtr& image,
                      const std::deque<std::vector<Feature>>& newest_first);

/// Picks a few frames of one camera, spread over a run.
class SnapshotPicker {
 public:
  SnapshotPicker(int camera, std::size_t most) : camera_(camera), snapshots_(most) {}

  void Add(double t_s, const TrackedFrame& frame);

  const std::vector<Snapshot>& snapshots() const { return snapshots_.items(); }

 private:
  int camera_;

  std::deque<std::vector<Feature>> newest_first_;
  Thinned<Snapshot> snapshots_;
};

/// The image as a PNG file in base 64.
std::string Base64Png(const Image& image);

}  // namespace haltere
