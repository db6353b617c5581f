#pragma once

#include <string>

#include "haltere/core/errors.h"

namespace haltere {

/// The message of the InputError that `action` throws.
template <typename Action>
std::string InputErrorOf(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(no InputError was thrown)";
}

}  // namespace haltere
