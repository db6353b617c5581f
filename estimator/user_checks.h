#pragma once

#include "haltere/factors/user/user_inputs.h"

// What Odometry accepts as a variable and as a factor. Each function throws InputError.
namespace haltere {

UserInputs::Entry CheckedVariable(UserVariable variable, const UserInputs& inputs);

/// A cost function becomes `residual` and `jacobian`.
CheckedFactorPtr CheckFactor(UserFactor factor, const UserInputs& inputs);

const UserInputs::Entry& EntryOf(VariableId id, const UserInputs& inputs);

}  // namespace haltere
