#pragma once

#include "haltere/diagnosis/finding.h"
#include "haltere/diagnosis/subject.h"

namespace haltere {

/// Tests the units, signs and clocks of the wheels and the GNSS fixes against the IMU.
Findings AidFindings(const Subject& subject);

}  // namespace haltere
