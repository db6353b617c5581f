#pragma once

#include <deque>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// Makes frames of the whole rig out of those of cameras that are not synchronized. The first
/// camera that is sending sets the instants. Each other one adds its latest image, with that one's
/// lag, until its next is overdue. Frames of synchronized cameras pass unchanged.
class FrameMerger {
 public:
  explicit FrameMerger(int cameras) : cameras_(cameras) {}

  /// Takes every frame in order, with its stamp as it was given. Returns false if the frame is kept
  /// for a later one; otherwise it has added the other cameras to it.
  bool Merge(TrackedFrame& tracks, TimeNs stamp_ns);

 private:
  struct Camera {
    void Remember(const TrackedFrame& tracks, int camera, TimeNs t_ns);
    /// Whether its next image is not due before that many of its periods have passed.
    bool IsSending(TimeNs t_ns, double periods) const;

    std::optional<TimeNs> stamp_ns;
    std::deque<double> steps_s;
    std::vector<Feature> features;
    ImagePtr image;
  };

  std::vector<Camera> cameras_;
  bool is_synchronized_ = true;  ///< So far, a camera that a frame lacked has missed it.
};

}  // namespace haltere
