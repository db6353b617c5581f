#pragma once

#include <functional>
#include <optional>

#include "haltere/factors/user/user_inputs.h"
#include "haltere/initialization/inertial/joint_refinement.h"

namespace haltere {

/// Aligns a scene with the IMU at the given metres per unit of it.
using AlignAtScale = std::function<std::optional<InertialScene>(double scale)>;

/// The alignment whose scale best fits the user's factors, such as the wheels'. At a steady speed
/// the IMU has no say in that. Empty if the factors have none either.
std::optional<InertialScene> AlignByUserFactors(const AlignAtScale& align, const UserInputs& inputs,
                                                const ImuBuffer& imu);

}  // namespace haltere
