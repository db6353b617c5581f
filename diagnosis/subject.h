#pragma once

#include "haltere/core/aid_measurements.h"
#include "haltere/datasets/sequences/image_levels.h"
#include "haltere/datasets/sequences/sequence_reader.h"

namespace haltere {

/// A recording, as a run would read it.
struct Subject {
  Sequence sequence;
  Calibration calibration;
  TimeRange range;
  ImuFormat imu_format;
  std::vector<std::string> calibration_warnings;  ///< From its files.
  ImageLevels image_levels = {};
  AidRecords aids = {};
  bool has_depth = false;  ///< Even if a setting leaves it out of the calibration.

  SequenceReader Read() const { return {sequence, calibration, range, imu_format}; }
};

}  // namespace haltere
