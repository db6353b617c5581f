#include "haltere/apps/arguments.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text_values.h"

namespace haltere {
namespace {

/// A path with a '=' in it is told apart by an earlier '/', as in "./a=b".
bool IsAssignment(std::string_view word) { return word.find('=') < word.find('/'); }

bool IsListed(const std::vector<std::string_view>& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words, const Syntax& syntax)
    : usage_(syntax.usage) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (word.starts_with('-')) {
      if (AddFlag(word, i + 1 < words.size() ? words[i + 1] : "", syntax)) ++i;
    } else if (syntax.takes_assignments && IsAssignment(word)) {
      assignments_.push_back(word);
    } else if (operands_.size() < syntax.operands.size() || syntax.repeats_last_operand) {
      operands_.push_back(word);
    } else {
      Fail(fmt::format("unexpected argument '{}'", word));
    }
  }
  if (operands_.size() < syntax.operands.size()) {
    Fail(fmt::format("{} is missing", syntax.operands[operands_.size()]));
  }
}

bool Arguments::AddFlag(const std::string& word, const std::string& next_word,
                        const Syntax& syntax) {
  if (IsListed(syntax.switches, word)) {
    flags_.emplace_back(word, "");
    return false;
  }
  const std::size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  if (!IsListed(syntax.value_flags, name)) Fail(fmt::format("unknown flag '{}'", word));
  const bool takes_next = equals == std::string::npos;
  const std::string value = takes_next ? next_word : word.substr(equals + 1);
  if (value.empty() || value.starts_with("--")) Fail(name + " needs a value");
  flags_.emplace_back(name, value);
  return takes_next;
}

std::vector<std::string> Arguments::All(std::string_view flag) const {
  std::vector<std::string> values;
  for (const auto& [name, value] : flags_) {
    if (name == flag) values.push_back(value);
  }
  return values;
}

std::optional<std::string> Arguments::Optional(std::string_view flag) const {
  const std::vector<std::string> values = All(flag);
  if (values.empty()) return std::nullopt;
  if (values.size() > 1) Fail(fmt::format("{} is given more than once", flag));
  return values.front();
}

std::string Arguments::Required(std::string_view flag) const {
  const std::optional<std::string> value = Optional(flag);
  if (!value) Fail(fmt::format("{} is missing", flag));
  return *value;
}

std::optional<int> Arguments::Count(std::string_view flag, int max) const {
  const std::optional<std::string> text = Optional(flag);
  if (!text) return std::nullopt;
  const std::int64_t count = ParseInteger(*text).value_or(0);
  if (count < 1 || count > max) {
    Fail(fmt::format("{} must be a whole number from 1 to {}, not '{}'", flag, max, *text));
  }
  return static_cast<int>(count);
}

void Arguments::Fail(std::string_view cause) const {
  throw InputError(fmt::format("{}\nUsage: {}", cause, usage_));
}

}  // namespace haltere
