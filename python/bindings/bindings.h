#pragma once

#include <nanobind/nanobind.h>

// The module haltere._core. It trades in tuples and arrays; the package gives them names.
namespace haltere {

namespace nb = nanobind;

void BindStreaming(nb::module_& module);
void BindUserFactors(nb::module_& module);
void BindCommands(nb::module_& module);

}  // namespace haltere
