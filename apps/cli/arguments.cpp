#include "haltere/apps/cli/arguments.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/apps/cli/flags.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/tables/fields.h"
#include "haltere/datasets/text/line_reader.h"
#include "haltere/datasets/text/text_values.h"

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
  const std::size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  if (!IsListed(syntax.flags, name) &&
      !IsListed({"--flagfile", "--v", "--vmodule", "--log_dir"}, name)) {
    Fail(fmt::format("unknown flag '{}'", word));
  }
  const bool has_value = equals != std::string::npos;
  const bool takes_next = !has_value && !IsSwitch(name);
  std::string value = takes_next ? next_word : "true";
  if (has_value) value = word.substr(equals + 1);
  if (value.empty() || value.starts_with("--")) Fail(name + " needs a value");

  if (name == "--flagfile") {
    AddFlagFile(value, syntax);
  } else if (const std::optional<std::string> parsed = SetFlag(name, value)) {
    flags_.push_back({name, *parsed, !place_.empty()});
  } else {
    Fail(fmt::format("{} must be {}, not '{}'", name,
                     IsSwitch(name) ? "true or false" : "a whole number", value));
  }
  return takes_next;
}

// gflags's own reader passes over misspelt flags in silence.
void Arguments::AddFlagFile(const std::string& path, const Syntax& syntax) {
  constexpr std::size_t kLongestLine = 1 << 16;
  if (!place_.empty()) Fail("a flag file cannot name another");
  LineReader lines(path, kLongestLine);
  while (const std::optional<std::string_view> line = lines.Next()) {
    const std::string word(Trimmed(*line));
    if (word.empty() || word.starts_with('#')) continue;
    place_ = fmt::format("{}:{}: ", path, lines.line_number());
    if (word.starts_with('-')) {
      AddFlag(word, "", syntax);
    } else if (syntax.takes_assignments && IsAssignment(word)) {
      assignments_.push_back(word);
    } else {
      Fail(fmt::format("expected --flag=value, not '{}'", word));
    }
  }
  place_.clear();
}

bool Arguments::Has(std::string_view flag) const {
  const std::vector<std::string> values = All(flag);
  return !values.empty() && !(IsSwitch(std::string(flag)) && values.back() == "false");
}

std::vector<std::string> Arguments::All(std::string_view flag) const {
  std::vector<std::string> values;
  for (const GivenFlag& given : flags_) {
    if (given.name == flag) values.push_back(given.value);
  }
  return values;
}

std::optional<std::string> Arguments::Optional(std::string_view flag) const {
  std::optional<std::string> typed;
  std::optional<std::string> filed;
  for (const GivenFlag& given : flags_) {
    if (given.name != flag) continue;
    if (typed && !given.is_from_file) Fail(fmt::format("{} is given more than once", flag));
    (given.is_from_file ? filed : typed) = given.value;
  }
  return typed ? typed : filed;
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
  throw InputError(fmt::format("{}{}\nUsage: {}", place_, cause, usage_));
}

}  // namespace haltere
