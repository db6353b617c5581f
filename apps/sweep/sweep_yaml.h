#pragma once

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/config/option_text.h"
#include "haltere/core/errors.h"

// What the parts of the sweep file's reader share.
namespace haltere {

template <typename Options>
OptionTable TableOf(Options& options) {
  OptionTable table;
  options.Declare(table);
  return table;
}

/// Puts the value's file and line before any error of `action`.
template <typename Action>
void AtPlaceOf(const YamlValue& value, const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    throw InputError(value.Place() + ": " + error.what());
  }
}

inline void AllowOnlyKeys(const YamlValue& mapping, const std::vector<std::string_view>& keys) {
  for (const YamlValue& entry : mapping.AsTop().Entries()) {
    if (std::find(keys.begin(), keys.end(), entry.key()) == keys.end()) {
      entry.Fail(fmt::format("is not a key here; the keys are {}", fmt::join(keys, ", ")));
    }
  }
}

}  // namespace haltere
