#pragma once

#include "haltere/datasets/sequence_reader.h"
#include "haltere/diagnosis/finding.h"

// Finds the mistakes in a recording and its calibration; docs/check.md has the methods. What cannot
// be read at all throws InputError.
namespace haltere {

/// A recording, as a run would read it.
struct Subject {
  Sequence sequence;
  Calibration calibration;
  TimeRange range;
  ImuFormat imu_format;

  SequenceReader Read() const { return {sequence, calibration, range, imu_format}; }
};

/// From the calibration, the IMU file and the first image.
Findings QuickFindings(const Subject& subject);

/// Those of the other checks, which track some seconds of the images. Ground truth plays no part.
Findings ThoroughFindings(const Subject& subject);

/// The rows that a run would repair and the frames that it would skip, as a run reports itself.
Findings FileFindings(const Subject& subject);

}  // namespace haltere
