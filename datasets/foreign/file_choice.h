#pragma once

#include <algorithm>
#include <filesystem>
#include <string_view>
#include <vector>

// Narrowing a list of files down to one.
namespace haltere {

using Paths = std::vector<std::filesystem::path>;
using NameParts = std::initializer_list<std::string_view>;

/// Both ignore the letters' case.
bool HasEnding(const std::filesystem::path& path, NameParts endings);
bool NameHas(const std::filesystem::path& path, NameParts parts);

template <typename Fits>
Paths Those(Paths paths, const Fits& fits) {
  std::erase_if(paths, [&](const std::filesystem::path& path) { return !fits(path); });
  return paths;
}

/// Those that fit, or all if none does.
template <typename Fits>
Paths Preferring(const Paths& paths, const Fits& fits) {
  const Paths fitting = Those(paths, fits);
  return fitting.empty() ? paths : fitting;
}

/// Throws InputError, with the list, unless there is just one.
std::filesystem::path TheOnly(const Paths& paths, const std::filesystem::path& source,
                              std::string_view what, std::string_view cure);

}  // namespace haltere
