#pragma once

#include "haltere/calibration/calibration_pass.h"
#include "haltere/core/residual_field.h"

namespace haltere {

/// What triangulating one camera's tracks from the smoothed poses of `pass` leaves of them.
ResidualField MeasureImageResiduals(const TrackedRecording& recording, const CalibrationPass& pass,
                                    int camera);

}  // namespace haltere
