#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace haltere {

constexpr std::size_t kMaxYamlBytes = 1 << 20;
constexpr int kMaxYamlDepth = 32;
constexpr int kMaxYamlValues = 100'000;
constexpr int kMaxYamlAliases = 1000;

/// A YAML file's text, without what editors and OpenCV put in and YAML does not allow: another
/// encoding, tabs as indentation, no-break spaces, and "%YAML:1.0". Throws InputError.
std::string ReadYamlText(const std::filesystem::path& path);

/// Throws YAML::Exception unless the text is valid and within the limits, before any memory is
/// spent on its tree.
void CheckYamlLimits(const std::string& text);

}  // namespace haltere
