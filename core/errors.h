#pragma once

#include <stdexcept>

namespace haltere {

/// Bad usage, settings or data. The message names the place ("file:line: "), the cause and,
/// where there is one, the cure.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace haltere
