#include "haltere/datasets/tables/fields.h"

#include <algorithm>

#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

bool IsBlank(char letter) { return letter == ' ' || letter == '\t'; }

bool OpensBracket(std::string_view text) { return text.starts_with('[') || text.starts_with('('); }

std::size_t EndOfWord(std::string_view line, std::size_t from) {
  for (std::size_t i = from; i < line.size(); ++i) {
    if (OpensBracket(line.substr(i))) {
      i = line.find_first_of("])", i);
      if (i == kNowhere) return kNowhere;
    } else if (IsBlank(line[i])) {
      const std::size_t next = std::min(line.find_first_not_of(" \t", i), line.size());
      if (!OpensBracket(line.substr(next))) return i;
      i = next - 1;
    }
  }
  return kNowhere;
}

bool IsSeveralNumbers(std::string_view text) {
  std::vector<std::string_view> words;
  SplitFields(text, Separator::kBlanks, words);
  return words.size() > 1 && std::ranges::all_of(words, [](std::string_view word) {
           return !word.starts_with(',') && !word.ends_with(',') && ParseField(word).has_value();
         });
}

// Tabs that only pad other separators, or each other, do not count.
bool TabsSeparate(std::string_view line) {
  std::vector<std::string_view> fields;
  SplitFields(Trimmed(line), Separator::kTab, fields);
  return line.find('\t') != kNowhere && std::ranges::none_of(fields, [](std::string_view field) {
           return field.empty() || field.starts_with(',') || field.ends_with(',') ||
                  IsSeveralNumbers(field);
         });
}

}  // namespace

std::string_view Trimmed(std::string_view text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return text;
}

Separator SeparatorOf(std::string_view line) {
  if (line.find(';') != kNowhere) return Separator::kSemicolon;
  if (Trimmed(line).find('\t') != kNowhere && TabsSeparate(line)) return Separator::kTab;
  if (line.find(',') != kNowhere && !IsSeveralNumbers(line)) return Separator::kComma;
  return Separator::kBlanks;
}

void SplitFields(std::string_view line, Separator separator,
                 std::vector<std::string_view>& fields) {
  if (separator == Separator::kTab && line.find('\t') == kNowhere) separator = Separator::kBlanks;
  const bool by_blanks = separator == Separator::kBlanks;
  fields.clear();
  while (true) {
    if (by_blanks) line = Trimmed(line);
    while (line.starts_with(' ')) line.remove_prefix(1);
    const std::size_t closing = line.starts_with('"') ? line.find('"', 1) : kNowhere;
    const std::size_t from = closing == kNowhere ? 0 : closing;
    const std::size_t end =
        by_blanks ? EndOfWord(line, from) : line.find(static_cast<char>(separator), from);
    const std::string_view field = Trimmed(line.substr(0, end));
    const bool is_quoted = closing != kNowhere && field.ends_with('"');
    fields.push_back(is_quoted ? Trimmed(field.substr(1, field.size() - 2)) : field);
    if (end == kNowhere) return;
    line.remove_prefix(end + 1);
  }
}

std::optional<double> ParseField(std::string_view field) {
  const std::optional<double> number = ParseNumber(field);
  return number ? number : ParseNumber(PlainNumber(field));
}

std::string PlainNumber(std::string_view field) {
  constexpr std::string_view kTypographicMinus = "\xE2\x88\x92";
  std::string text(field);
  if (text.starts_with(kTypographicMinus)) text.replace(0, kTypographicMinus.size(), 1, '-');
  std::ranges::replace(text, ',', '.');
  return text;
}

}  // namespace haltere
