#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Cutting a table's line into fields.
namespace haltere {

enum class Separator : char { kComma = ',', kSemicolon = ';', kTab = '\t', kBlanks = ' ' };

std::string_view Trimmed(std::string_view text);

/// What separates the fields of this line, taken alone.
Separator SeparatorOf(std::string_view line);

/// Replaces `fields`, which lose their quotes and the blanks around them. Blanks within brackets
/// separate nothing, nor do those before a bracket: "a [m s^-2]" is one field.
void SplitFields(std::string_view line, Separator separator, std::vector<std::string_view>& fields);

/// As ParseNumber, but also with a decimal comma or a typographic minus.
std::optional<double> ParseField(std::string_view field);

/// The field with a decimal point and a plain minus.
std::string PlainNumber(std::string_view field);

}  // namespace haltere
