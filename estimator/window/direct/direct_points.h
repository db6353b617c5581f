#pragma once

#include <map>

#include "haltere/estimator/window/direct/epipolar_search.h"
#include "haltere/estimator/window/direct/exposure_model.h"
#include "haltere/factors/bundle/placed_views.h"

namespace haltere {

/// Keeps the window's direct points: landmarks on edges and gradients, which no track follows and
/// only photometric factors see. A factor is kept as the quadratic around its minimum, which has
/// the form of a weighted reprojection, so that no solver step reads an image.
class DirectPoints {
 public:
  explicit DirectPoints(const std::vector<CameraCalibration>& cameras);

  /// Seeks the living points in the newest keyframe. With `add`, anchors new ones there too, in the
  /// first camera of each group that overlaps.
  void AddKeyframe(const TrackedFrame& tracks, bool add, Bundle& window);

  /// Fits again where a solve has moved a point along its edge, away from where it was fitted.
  void Relinearize(Bundle& window);

 private:
  struct ExposedView {
    DirectImages images;
    double log_exposure = 0;
  };
  using ViewKey = std::pair<TimeNs, int>;  ///< The stamp and the camera.

  const ExposedView& ViewOf(const Bundle& window, const View& view) const;
  PatchPlacer Placer(const Bundle& window, const Landmark& landmark, const View& view) const;
  void Seek(const View& view, ExposedView& exposed, Bundle& window);
  static void Anchor(const View& view, const std::vector<Feature>& features,
                     const ExposedView& exposed, Bundle& window);

  /// Cameras that overlap see each other's patches, and so share a scale of brightness.
  struct Group {
    ExposureModel exposure;
    double last_log_exposure = 0;
  };

  std::vector<Group> groups_;
  std::vector<int> group_of_camera_;
  std::map<ViewKey, ExposedView> views_;
  PlacedViews cameras_;
};

/// How many direct points agree with the newest keyframe, and with enough others to mean it.
int CountVerifiedDirectPoints(const Bundle& window);

}  // namespace haltere
