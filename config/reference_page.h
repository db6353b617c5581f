#pragma once

#include <string>

namespace haltere {

/// The text of docs/options.md, made from the options' own declarations.
std::string OptionsReferencePage();

}  // namespace haltere
