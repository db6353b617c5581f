#pragma once

#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

/// Of everything that Haltere stores. It rises only when a file's meaning changes, and then the
/// older form is still read.
constexpr int kFormatVersion = 1;

/// Throws InputError if the mapping's format_version is newer. Without one it is the first.
inline void CheckFormatVersion(const YamlValue& mapping) {
  const std::optional<YamlValue> version = mapping.Find("format_version");
  if (version && version->Number() > kFormatVersion) {
    version->Fail("is " + version->Text() + ", from a later release; upgrade Haltere");
  }
}

}  // namespace haltere
