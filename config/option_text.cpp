#include "haltere/config/option_text.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>
#include <yaml-cpp/emitter.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/format_version.h"

namespace haltere {
namespace {

bool IsGroup(const OptionTable& table, const std::string& key) {
  return std::any_of(table.options().begin(), table.options().end(),
                     [&](const Option& option) { return option.key.starts_with(key + "."); });
}

// The cameras may come as a list of YAML's own.
std::string TextOf(const YamlValue& entry) {
  if (!entry.IsList() || entry.key() != "cameras") return entry.Text();
  std::string text;
  for (const YamlValue& item : entry.Items()) text += (text.empty() ? "" : ",") + item.Text();
  return text;
}

/// Keys may not repeat and groups have a finite depth, so aliases cannot make this run long.
void ApplyEntries(const YamlValue& mapping, OptionTable& table, std::set<std::string>& seen) {
  for (const YamlValue& entry : mapping.Entries()) {
    if (entry.key() == "format_version") continue;
    if (IsGroup(table, entry.key())) {
      ApplyEntries(entry, table, seen);
      continue;
    }
    if (!seen.insert(entry.key()).second) entry.Fail("is given twice");
    // Under a misspelt group, the full key of its first entry finds the nearest valid one.
    const std::vector<YamlValue> inner =
        entry.IsMapping() ? entry.Entries() : std::vector<YamlValue>();
    const std::string key = inner.empty() ? entry.key() : inner.front().key();
    const std::string value = inner.empty() ? TextOf(entry) : "";
    try {
      table.Set(key, value);
    } catch (const InputError& error) {
      throw InputError(entry.Place() + ": " + error.what());
    }
  }
}

std::string YamlScalar(const std::string& text) {
  YAML::Emitter emitter;
  emitter << text;
  return emitter.c_str();
}

}  // namespace

void ApplyYaml(const YamlValue& mapping, OptionTable& table) {
  CheckFormatVersion(mapping);
  std::set<std::string> seen;
  ApplyEntries(mapping, table, seen);
}

void ApplyAssignments(const std::vector<std::string>& assignments, OptionTable& table) {
  for (const std::string_view assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(fmt::format("expected key=value, not '{}'", assignment));
    }
    table.Set(assignment.substr(0, equals), assignment.substr(equals + 1));
  }
}

std::string FormatYaml(const OptionTable& table) {
  std::string text;
  for (const Option& option : table.options()) {
    text += fmt::format("# {} ({})\n{}: {}\n", option.help, option.allowed, option.key,
                        YamlScalar(option.get()));
  }
  return text;
}

}  // namespace haltere
