#include "haltere/sensors/repeat_detector.h"

#include <algorithm>

#include "haltere/sensors/image_flow.h"

namespace haltere {

bool RepeatDetector::IsRepeated(const std::vector<Feature>& features, TimeNs stamp_ns,
                                const std::vector<TrackId>& fixed_ids, double pixel_sigma_px,
                                const std::function<ExpectedMotion()>& expect) {
  // What a tracker moves a feature by between two copies of one image.
  constexpr double kCopyPx = 0.02;
  // Well above the upper quartile of the distance between two noisy pixels.
  constexpr double kStillSigmas = 3.5;
  constexpr double kLeastExpectedPx = 0.3;
  constexpr double kLeastExpectedPerFlow = 3;
  constexpr double kLeastMovingFlowPx = 1;
  constexpr double kLongestWithoutEstimateS = 5;
  const double since_fresh_s = ToSeconds(stamp_ns - fresh_ns_);
  const std::optional<double> flow_px = ImageFlowPx(fresh_, features);
  // No rig stops dead from one frame to the next.
  const bool stops_dead = flow_px && *flow_px < kCopyPx && fresh_flow_px_ > kLeastMovingFlowPx;
  if (!flow_px || *flow_px > kCopyPx + kStillSigmas * pixel_sigma_px) {
    repeating_ = false;
  } else if (expect) {
    const ExpectedMotion expected = expect();
    const double least_pxps = (kLeastExpectedPx + kLeastExpectedPerFlow * *flow_px) / since_fresh_s;
    const bool turns = expected.rotation_pxps > least_pxps;
    const bool moves = turns || (!expected.may_rest && (repeating_ || !expected.jolted));
    repeating_ =
        moves && expected.flow_pxps > least_pxps && (repeating_ || expected.misses || stops_dead);
  } else {
    repeating_ = stops_dead && since_fresh_s < kLongestWithoutEstimateS;
  }
  if (repeating_) return true;
  fresh_ = features;
  std::erase_if(fresh_, [&](const Feature& feature) {
    return std::ranges::binary_search(fixed_ids, feature.id);
  });
  fresh_ns_ = stamp_ns;
  fresh_flow_px_ = flow_px.value_or(0);
  return false;
}

}  // namespace haltere
