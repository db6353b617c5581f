#pragma once

#include <string>

#include "haltere/core/observation_record.h"
#include "haltere/evaluation/report/snapshots.h"

namespace haltere {

/// One camera's view at a moment that may explain a failure.
struct PeakFrame {
  std::string why;  ///< Such as "Largest error, 0.31 m".
  int camera = 0;
  Snapshot snapshot;
  std::vector<ObservationRecord> records;  ///< One for each of the snapshot's trails.
};

}  // namespace haltere
