#pragma once

#include <filesystem>
#include <string>

#include "haltere/sensors/screening.h"

namespace haltere {

constexpr const char* kScreeningName = "screening.jsonl";

/// As docs/formats.md describes. Every number reads back exactly.
std::string FormatScreening(const Screening& screening);

/// Takes the file, or a result folder that has it. Throws InputError with the line.
Screening ReadScreening(std::filesystem::path path);

/// A warning for each way in which a run's screening was not the one that it replayed.
std::vector<std::string> DeparturesFrom(const Screening& replayed, const Screening& applied);

}  // namespace haltere
