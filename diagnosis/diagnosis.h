#pragma once

#include "haltere/diagnosis/finding.h"
#include "haltere/diagnosis/imu_profile.h"

// Finds the mistakes in a recording and its calibration; docs/check.md has the methods. What cannot
// be read at all throws InputError.
namespace haltere {

/// What the checks share, so that it is read once.
struct Survey {
  /// `reader` is the subject's, and has not been read from.
  Survey(const Subject& subject, const SequenceReader& reader)
      : first_frame(reader.upcoming_frame()), imu(ProfileImu(subject, first_frame.t_ns)) {}

  RecordedFrame first_frame;
  ImuProfile imu;
};

/// From the calibration, the IMU file and the first image.
Findings QuickFindings(const Subject& subject, const Survey& survey);

/// What the sensor layer finds in the IMU file alone. A run reports these itself.
Findings ImuFaultFindings(const Survey& survey);

/// Those of the other checks, which track some seconds of the images. Ground truth plays no part.
Findings ThoroughFindings(const Subject& subject, const Survey& survey);

/// The rows that a run would repair and the frames that it would skip, as a run reports itself.
Findings FileFindings(SequenceReader reader);

}  // namespace haltere
