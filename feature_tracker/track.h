#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/feature_tracker/pyramid.h"
#include "haltere/feature_tracker/reference_patch.h"

namespace haltere {

/// One feature in one camera, as of the latest frame.
struct Track {
  TrackId id = 0;
  Warp warp;  ///< Of the reference patch; its pixel is the feature's.
  Vec3 bearing = Vec3::UnitZ();
  /// The motion that the image's rotation does not explain, in pixels per second.
  Vec2 parallax_rate = Vec2::Zero();
  /// Shared with the other camera, so that both follow the same point. Null without refinement.
  std::shared_ptr<const ReferencePatch> patch;
  double misfit_px = 0;  ///< Of the patch's latest fit.
};

/// The track with this id in a list sorted by id, or null.
const Track* FindTrack(const std::vector<Track>& tracks, TrackId id);

/// A track at a corner or a few pixels from it. Empty if that is out of view.
std::optional<Track> StartTrack(TrackId id, const CameraCalibration& camera, const Pyramid& pyramid,
                                const Vec2& corner, bool with_patch);

/// The track in a new image, where an upright patch around it has been found at `found`. Empty if
/// it has left the view or no longer looks like itself.
std::optional<Track> ContinueTrack(const Track& track, const CameraCalibration& camera,
                                   const Pyramid& pyramid, const Warp& found);

/// Ends the tracks whose patches fit badly, and clearly worse than most. Blur and noise spoil all
/// fits alike, and then poor tracks are better than none.
void DropMisfits(std::vector<Track>& tracks);

}  // namespace haltere
