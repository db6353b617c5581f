#include "haltere/datasets/text/yaml_value.h"

#include <set>

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_text.h"

namespace haltere {

YamlValue::YamlValue(const YAML::Node& node, std::string source, std::string key, int line)
    : node_(std::make_shared<const YAML::Node>(node)),
      source_(std::move(source)),
      key_(std::move(key)),
      line_(line) {}

YamlValue YamlValue::Load(const std::filesystem::path& path) {
  return Parse(ReadYamlText(path), path.string());
}

YamlValue YamlValue::Parse(std::string_view text, const std::string& source) {
  const std::string document(text);
  try {
    CheckYamlLimits(document);
    return {YAML::Load(document), source, "", 1};
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format("{}:{}: not valid YAML: {}", source,
                                 std::max(error.mark.line, 0) + 1, error.msg));
  }
}

std::vector<YamlValue> YamlValue::Entries() const {
  if (!IsMapping() && !node_->IsNull()) Fail("must hold 'key: value' entries");
  std::vector<YamlValue> entries;
  std::set<std::string> seen;
  for (const auto& entry : *node_) {
    const YamlValue value(entry.second, source_, KeyOf(entry.first.Scalar()),
                          entry.first.Mark().line + 1);
    if (!seen.insert(value.key_).second) value.Fail("is given twice");
    entries.push_back(value);
  }
  return entries;
}

std::optional<YamlValue> YamlValue::Find(std::string_view key) const {
  if (!IsMapping() && !node_->IsNull()) Fail("must hold 'key: value' entries");
  std::optional<YamlValue> found;
  for (const auto& entry : *node_) {
    if (entry.first.Scalar() != key) continue;
    const YamlValue value(entry.second, source_, KeyOf(key), entry.first.Mark().line + 1);
    if (found) value.Fail("is given twice");
    found = value;
  }
  return found;
}

std::vector<double> YamlValue::NumbersOf(std::initializer_list<std::string_view> keys,
                                         std::string_view prefix) const {
  std::vector<double> numbers;
  for (const std::string_view key : keys)
    numbers.push_back(Get(fmt::format("{}{}", prefix, key)).Number());
  return numbers;
}

double YamlValue::NumberOr(std::string_view key, double otherwise) const {
  const std::optional<YamlValue> value = Find(key);
  return value ? value->Number() : otherwise;
}

YamlValue YamlValue::Get(std::string_view key) const {
  const std::optional<YamlValue> entry = Find(key);
  if (!entry) Fail(fmt::format("lacks the key '{}'", key));
  return *entry;
}

std::vector<YamlValue> YamlValue::Items() const {
  if (IsText()) return {*this};
  if (!IsList() || node_->size() == 0) Fail("must be a list of values, as in [a, b]");
  std::vector<YamlValue> items;
  for (const YAML::Node& item : *node_) {
    const YamlValue value(item, source_, key_, item.Mark().line + 1);
    items.push_back(value);
  }
  return items;
}

bool YamlValue::IsMapping() const { return node_->IsMap(); }
bool YamlValue::IsList() const { return node_->IsSequence(); }
bool YamlValue::IsText() const { return node_->IsScalar(); }

std::string YamlValue::Text() const {
  if (node_->IsNull()) Fail("has no value");
  if (!node_->IsScalar()) Fail("must be a single value");
  return node_->Scalar();
}

double YamlValue::Number() const {
  const std::optional<double> number = ParseNumber(Text());
  if (!number) Fail("must be a finite number, not " + Quoted(Text()));
  return *number;
}

std::vector<double> YamlValue::Numbers() const {
  constexpr std::size_t kMaxNumbers = 1000;  // Aliases can make a short file hold very many.
  if (!node_->IsSequence()) Fail("must be a list of numbers, as in [1, 2]");
  std::vector<double> numbers;
  const auto append = [&](const YAML::Node& item) {
    if (numbers.size() == kMaxNumbers) Fail("holds too many numbers");
    numbers.push_back(YamlValue(item, source_, key_, item.Mark().line + 1).Number());
  };
  for (const YAML::Node& item : *node_) {
    if (item.IsSequence()) {
      for (const YAML::Node& inner : item) append(inner);
    } else {
      append(item);
    }
  }
  return numbers;
}

std::vector<double> YamlValue::Numbers(std::size_t count, std::string_view layout) const {
  std::vector<double> numbers = Numbers();
  if (numbers.size() != count) {
    Fail(fmt::format("must hold {} numbers ({}), not {}", count, layout, numbers.size()));
  }
  return numbers;
}

void YamlValue::Fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {} {}", Place(), key_.empty() ? "the file" : key_, cause));
}

std::string YamlValue::Place() const { return fmt::format("{}:{}", source_, line_); }

std::string YamlValue::KeyOf(std::string_view child) const {
  return key_.empty() ? std::string(child) : fmt::format("{}.{}", key_, child);
}

}  // namespace haltere
