#pragma once

#include <map>

#include "haltere/core/measurements.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

// Writing a sequence's parts. Each throws InputError, and returns a note with the count.

/// The images are linked where the file system allows, and otherwise copied.
std::string AdoptImages(const std::map<TimeNs, std::filesystem::path>& images,
                        const Sequence& target, int camera);

std::string WriteImuTable(const std::vector<ImuSample>& samples, const Sequence& target);

}  // namespace haltere
