#pragma once

#include <string_view>
#include <vector>

namespace haltere {

/// One of the YAML files in this folder, compiled in.
struct Preset {
  std::string_view name;
  std::string_view yaml;

  /// The comment on its first line.
  std::string_view Description() const { return yaml.substr(2, yaml.find('\n') - 2); }
};

std::vector<Preset> Presets();

}  // namespace haltere
