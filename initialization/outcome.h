#pragma once

#include <string>
#include <variant>

namespace haltere {

/// Why a stage of the initializer could not go on, for the user to read.
struct Refusal {
  std::string reason;
};

template <typename Result>
using Outcome = std::variant<Result, Refusal>;

}  // namespace haltere
