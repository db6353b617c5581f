#pragma once

namespace haltere {

class ObservationLog;

/// What the visual updaters assume about features.
struct VisualModel {
  double pixel_sigma_px = 1;
  double typical_inverse_depth = 0.3;  ///< Of the scene in view, in 1/m.
  bool gating = true;
  bool robust_loss = true;
  ObservationLog* log = nullptr;  ///< As in BackendInput.
};

}  // namespace haltere
