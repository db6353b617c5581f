#pragma once

#include <string>
#include <string_view>

namespace haltere {

/// Replaces the UTF-8 characters that pdfLaTeX does not know without packages: Greek letters and
/// common signs by their commands, and any other by its code point.
std::string SpellForLatex(std::string_view text);

}  // namespace haltere
