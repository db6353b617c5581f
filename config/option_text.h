#pragma once

#include <string>
#include <vector>

#include "haltere/core/option_table.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

/// Sets the options that a YAML mapping names, by nested keys, dotted keys or a mix. Throws
/// InputError with the file and line.
void ApplyYaml(const YamlValue& mapping, OptionTable& table);

/// Each is "key=value". Throws InputError.
void ApplyAssignments(const std::vector<std::string>& assignments, OptionTable& table);

/// One "dotted.key: value" line per option, under a comment that explains it.
std::string FormatYaml(const OptionTable& table);

}  // namespace haltere
