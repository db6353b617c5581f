#pragma once

#include <array>
#include <filesystem>
#include <map>

namespace haltere {

inline constexpr std::array kStateParts = {"Position", "Attitude", "Velocity", "Gyro bias",
                                           "Accelerometer bias"};

/// The NEES of each of kStateParts, by the time since the ground truth's start, in seconds. The
/// times are on a grid that depends only on the ground truth's length.
using NeesHistory = std::map<double, std::array<double, kStateParts.size()>>;

/// Compares a run's states.csv and velocity_bias_covariance.csv with an exact ground truth in
/// EuRoC's format. The worlds are aligned as in NeesAverage. Throws InputError.
NeesHistory NeesOverTime(const std::filesystem::path& states,
                         const std::filesystem::path& velocity_bias_covariance,
                         const std::filesystem::path& ground_truth);

}  // namespace haltere
