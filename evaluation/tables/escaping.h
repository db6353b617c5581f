#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace haltere {

using Replacements = std::initializer_list<std::pair<char, std::string_view>>;

std::string Replaced(std::string_view text, Replacements replacements);

// Each makes any text stand for itself in one language.

std::string EscapeHtml(std::string_view text);
std::string EscapeMarkdown(std::string_view text);
std::string EscapeLatex(std::string_view text);
/// One field. An apostrophe goes before text that a spreadsheet would take for a formula.
std::string EscapeCsv(std::string_view text);

}  // namespace haltere
