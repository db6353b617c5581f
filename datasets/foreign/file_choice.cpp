#include "haltere/datasets/foreign/file_choice.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/letter_case.h"

namespace haltere {

bool HasEnding(const std::filesystem::path& path, NameParts endings) {
  return std::ranges::count(endings, InLowerCase(path.extension().string())) > 0;
}

bool NameHas(const std::filesystem::path& path, NameParts parts) {
  const std::string name = InLowerCase(path.stem().string());
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return name.find(part) != std::string::npos; });
}

std::filesystem::path TheOnly(const Paths& paths, const std::filesystem::path& source,
                              std::string_view what, std::string_view cure) {
  if (paths.size() == 1) return paths.front();
  std::string names;
  for (const std::filesystem::path& path : paths) names += "\n  " + path.string();
  throw InputError(fmt::format("{}: found {} for {}; {}{}", source.string(),
                               paths.empty() ? "no file" : "several files", what, cure, names));
}

}  // namespace haltere
