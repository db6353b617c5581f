#pragma once

#include "haltere/factors/state_keys.h"

// Two factors say that the rig stands still. `speed_sigma_mps` says how firmly.

namespace haltere {

/// What running motors shake a landed drone by: no rest is firmer.
constexpr double kFirmestRestMps = 1e-2;

/// The position R_i' (p_j - p_i) and the rotation Log(R_i' R_j), for two poses `duration_s` apart.
FactorPtr MakeStillPoseFactor(Key from, Key to, double duration_s, double speed_sigma_mps);

/// The velocity in the IMU's frame, R' v.
FactorPtr MakeZeroVelocityFactor(const StateKeys& state, double speed_sigma_mps);

}  // namespace haltere
