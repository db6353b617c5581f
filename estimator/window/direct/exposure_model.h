#pragma once

#include <optional>
#include <vector>

#include "haltere/core/camera_model.h"
#include "haltere/estimator/window/direct/direct_patch.h"

namespace haltere {

/// How bright a patch is in an observer.
struct SeenBrightness {
  const DirectPatch* patch;
  Vec2 pixel;
  double mean_grey = 0;
};

/// grey = exp(log_exposure + v1 r^2 + v2 r^4) * light, where r is 1 in the image's corners. Each
/// image has its own exposure; the vignetting is learnt over the whole run.
class ExposureModel {
 public:
  explicit ExposureModel(const CameraModel& camera);

  /// What takes the patch's greys to those at `pixel` of an image with this exposure.
  double Gain(const DirectPatch& patch, const Vec2& pixel, double log_exposure) const;

  /// The median over the patches; empty if they are few.
  std::optional<double> LogExposure(const std::vector<SeenBrightness>& seen) const;

  /// From one image's patches, with that image's exposure left free.
  void LearnVignetting(const std::vector<SeenBrightness>& seen, double log_exposure);

 private:
  Vec2 RadialTerms(const Vec2& pixel) const;
  double LogMisfit(const SeenBrightness& seen, double log_exposure) const;

  Vec2 centre_;
  Vec2 vignetting_ = Vec2::Zero();
  Mat2 information_ = Mat2::Identity();  ///< A lens loses less than a factor of e.
};

}  // namespace haltere
