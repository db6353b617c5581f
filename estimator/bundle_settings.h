#pragma once

#include "haltere/estimator/odometry_options.h"
#include "haltere/factors/bundle/bundle.h"

namespace haltere {

/// The window's weights, which the smoother takes too.
inline BundleSettings BundleSettingsOf(const OdometryOptions& options) {
  constexpr Loss kRobustLoss = {Loss::kCauchy, 2.5};
  return {options.noise.pixel_sigma_px, options.window.photometric_sigma_grey,
          options.window.robust_loss ? kRobustLoss : Loss(), options.window.refine_bearings};
}

}  // namespace haltere
