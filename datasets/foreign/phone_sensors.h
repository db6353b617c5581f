#pragma once

#include "haltere/datasets/foreign/file_choice.h"
#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/tables/text_table.h"

namespace haltere {

/// A file of one sensor, which may call its columns just x, y and z. Throws InputError.
TextTable OpenVectorTable(const std::filesystem::path& path, Column::Quantity quantity);

/// Fills in those of the IMU's files that are not given. Throws InputError if it is in doubt.
void FindImuTables(const Paths& tables, PhoneFiles& files);

/// The stamp of the first row of the IMU's file, or the gyro's. Empty if it cannot be read.
std::optional<TimeNs> ImuStartOf(const PhoneFiles& files);

}  // namespace haltere
