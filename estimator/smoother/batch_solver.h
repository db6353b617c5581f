#pragma once

#include <vector>

#include "haltere/estimator/smoother/batch.h"

namespace haltere {

/// Holds one keyframe near the pose that it has before the solve.
struct PoseTether {
  int keyframe = 0;
  Vec6 weights = Vec6::Zero();  ///< Inverse sigmas, in the order of Pose::Plus.
};

struct BatchSolveSettings {
  int iterations = 0;
  std::vector<PoseTether> tethers;                    ///< They must fix position and yaw.
  Correction correction_sigmas = Correction::Zero();  ///< Of its prior; zero holds a part.
  /// For revisits that have yet to pull the drift out: a loss that stays convex.
  bool trust_revisits = false;
};

/// Visual-inertial bundle adjustment, by Levenberg-Marquardt. It first sets the batch's pixel sigma
/// from the residuals, so that the robust loss tightens from one call to the next.
void SolveBatch(const BatchSolveSettings& settings, Batch& batch);

}  // namespace haltere
