#pragma once

#include <span>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/estimate.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/estimator/custom_factor.h"

namespace haltere {

/// One frame's input to a back end.
struct BackendInput {
  const TrackedFrame& tracks;
  TimeNs t_ns;           ///< The frame on the IMU's clock. Later than the previous one.
  const ImuBuffer& imu;  ///< Covers the last ten seconds, up to t_ns.
  bool looks_at_rest;    ///< Images and IMU show no motion; so would steady flight far from things.
  std::span<const FactorSource> factor_sources = {};
};

/// Follows the rig from an initialization until the end, or until it is lost and replaced.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  virtual FrameEstimate Process(const BackendInput& input) = 0;

  /// Whether the last frame's features, though they may fit each other, did not fit the IMU.
  virtual bool ContradictsImu() const { return false; }

  /// With the current estimates of whatever is calibrated online.
  virtual const Calibration& calibration() const = 0;

  /// Hands over the map points that will not change any more; with `finish`, all the others too.
  virtual std::vector<MapPoint> TakeMapPoints(bool finish) = 0;
};

}  // namespace haltere
