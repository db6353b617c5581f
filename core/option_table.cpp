#include "haltere/core/option_table.h"

#include <algorithm>
#include <charconv>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/core/letter_case.h"

namespace haltere {
namespace {

std::size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

// YAML, like Python, also spells true as True.
}  // namespace

void OptionTable::Add(std::string_view name, bool& field, std::string_view help) {
  AddChoice(name, field, {"false", "true"}, help);
}

void OptionTable::Add(std::string_view name, int& field, int min, int max, std::string_view help) {
  AddNumber(name, field, min, max, "a whole number", help);
}

void OptionTable::Add(std::string_view name, double& field, double min, double max,
                      std::string_view help) {
  AddNumber(name, field, min, max, "a number", help);
}

void OptionTable::Add(std::string_view name, std::string& field, std::string_view help) {
  Add(
      name, field, "text", [](std::string_view) { return true; }, help);
}

void OptionTable::Add(std::string_view name, std::string& field, std::string_view allowed,
                      const std::function<bool(std::string_view)>& is_valid,
                      std::string_view help) {
  options_.push_back({prefix_ + std::string(name), std::string(help), std::string(allowed),
                      [&field] { return field; },
                      [&field, is_valid](std::string_view text) {
                        const bool valid = is_valid(text);
                        if (valid) field = text;
                        return valid;
                      }});
}

void OptionTable::AddIndexed(std::string_view name, const std::vector<std::string>& choices,
                             std::string_view help, const std::function<int()>& get,
                             const std::function<void(int)>& set) {
  options_.push_back({prefix_ + std::string(name), std::string(help),
                      fmt::format("{}", fmt::join(choices, " or ")),
                      [=] {
                        const auto index = static_cast<std::size_t>(get());
                        return index < choices.size() ? choices[index] : std::to_string(get());
                      },
                      [=](std::string_view text) {
                        const auto found =
                            std::find(choices.begin(), choices.end(), InLowerCase(text));
                        if (found == choices.end()) return false;
                        set(static_cast<int>(found - choices.begin()));
                        return true;
                      }});
}

template <typename Number>
void OptionTable::AddNumber(std::string_view name, Number& field, Number min, Number max,
                            std::string_view kind, std::string_view help) {
  options_.push_back({prefix_ + std::string(name), std::string(help),
                      fmt::format("{} from {} to {}", kind, min, max),
                      [&field] { return fmt::format("{}", field); },
                      [&field, min, max](std::string_view text) {
                        Number value{};
                        const char* end = text.data() + text.size();
                        const auto [stop, error] = std::from_chars(text.data(), end, value);
                        const bool valid =
                            error == std::errc() && stop == end && value >= min && value <= max;
                        if (valid) field = value;
                        return valid;
                      }});
}

const Option& OptionTable::Find(std::string_view key) const {
  const auto option = std::find_if(options_.begin(), options_.end(),
                                   [&](const Option& candidate) { return candidate.key == key; });
  if (option == options_.end()) {
    throw InputError(fmt::format("unknown key '{}'; the nearest is '{}'", key, NearestKey(key)));
  }
  return *option;
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the bound field.
void OptionTable::Set(std::string_view key, std::string_view value) {
  const Option& option = Find(key);
  if (!option.set(value)) {
    throw InputError(fmt::format("{} must be {}, not '{}'", key, option.allowed, value));
  }
}

void OptionTable::Validate() {
  for (const Option& option : options_) Set(option.key, option.get());
}

const std::string& OptionTable::NearestKey(std::string_view key) const {
  // A key that only lacks its group is nearer than any misspelling.
  const auto distance = [&](const Option& option) {
    return option.key.ends_with("." + std::string(key)) ? 0 : EditDistance(key, option.key);
  };
  return std::min_element(
             options_.begin(), options_.end(),
             [&](const Option& a, const Option& b) { return distance(a) < distance(b); })
      ->key;
}

}  // namespace haltere
