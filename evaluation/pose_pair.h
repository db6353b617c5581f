#pragma once

#include "haltere/core/pose.h"
#include "haltere/core/time.h"

namespace haltere {

/// An estimated pose and the reference's at the same instant, each in its own world frame.
struct PosePair {
  TimeNs t_ns = 0;
  Pose estimate;
  Pose reference;
};

}  // namespace haltere
