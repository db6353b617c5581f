#pragma once

#include <string>

#include "haltere/core/aid_measurements.h"
#include "haltere/datasets/sequences/sequence.h"

// A sequence's wheel0/ and gnss0/, and the poses on the Earth. docs/formats.md has the formats.
namespace haltere {

constexpr const char* kWheelFolder = "wheel0";
constexpr const char* kGnssFolder = "gnss0";

/// All that the two folders hold, from mav0/.
std::vector<std::filesystem::path> AidFiles();

// Each reader gives nothing where the folder is absent. It repairs a few faulty rows and says so in
// `warnings`; for more it throws InputError.

WheelRecord ReadWheels(const Sequence& sequence, std::vector<std::string>& warnings);
GnssRecord ReadGnss(const Sequence& sequence, std::vector<std::string>& warnings);

/// Leaves a sensor without measurements out.
void WriteAids(const Sequence& sequence, const AidRecords& records);

std::string EarthHeader();
std::string EarthRow(const EarthPose& pose);
std::vector<EarthPose> ReadEarthPoses(const std::filesystem::path& path);

}  // namespace haltere
