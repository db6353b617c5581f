#pragma once

#include "haltere/estimator/custom_factor.h"
#include "haltere/factors/state_keys.h"

namespace haltere {

/// A user's Ceres cost function as a factor of the graph. Its residual includes the loss, and is
/// not finite where the function fails. Throws InputError if the blocks do not suit the function.
FactorPtr MakeCustomFactor(CustomFactor factor, const StateKeys& previous, const StateKeys& newest);

}  // namespace haltere
