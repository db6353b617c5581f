#pragma once

#include <optional>

#include "haltere/core/measurements.h"

namespace haltere {

/// What became of an observation.
enum class Verdict : std::uint8_t {
  kInlier,    ///< It passed the last test that it met.
  kOutlier,   ///< It failed that test.
  kWithheld,  ///< The sensor layer kept it from the back end.
  kUntested,
};

/// The test or the cause; docs/formats.md explains each. Later releases may add some at the end.
enum class VerdictReason : std::uint8_t {
  kNoEstimate,
  kNewTrack,
  kSecondCamera,
  kRepeatedImage,
  kFixedInImage,
  kDistrustedTrack,
  kPrediction,
  kFrameFit,
  kWindowSolve,
  kLandmarkGate,
  kTrackGate,
};

struct ObservationRecord {
  int camera = 0;  ///< The N of camN.
  Feature feature;
  Verdict verdict = Verdict::kUntested;
  VerdictReason reason = VerdictReason::kNoEstimate;
  std::optional<Vec2> residual_px = std::nullopt;  ///< Predicted minus measured, in that test.
};

struct FrameObservations {
  TimeNs t_ns = 0;                         ///< As the frame was stamped, on the camera's clock.
  std::vector<ObservationRecord> records;  ///< In the order of camera and id.
};

}  // namespace haltere
