#pragma once

#include "haltere/aiding/wheel_increment.h"
#include "haltere/factors/user_factor.h"

namespace haltere {

/// The axle's motion between two states minus the measured one: forward, sideways, upwards, and the
/// turn. Its variables are T_imu_axle, and the gains of the speed and of the turn rate. An infinite
/// sigma leaves a row out.
UserFactor WheelFactor(const WheelIncrement& measured, const Vec<4>& sigmas, VariableId mount,
                       VariableId gains);

}  // namespace haltere
