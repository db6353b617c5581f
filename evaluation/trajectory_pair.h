#pragma once

#include <string>

#include "haltere/evaluation/trajectory.h"

namespace haltere {

/// What a user may state of the files to be compared.
struct PairOptions {
  std::optional<QuaternionOrder> estimate_order;
  std::optional<QuaternionOrder> reference_order;
  std::optional<double> max_gap_s;  ///< See ReferenceTrajectory.
};

/// An estimate and its reference, both as poses of the IMU.
struct TrajectoryPair {
  Trajectory estimate;
  Trajectory reference;
  std::string doubt;  ///< Set if a quaternion's order had to be guessed.
};

/// Where no header names the quaternions' order, takes the one in which the two turn alike.
/// Throws InputError.
TrajectoryPair OpenPair(const std::filesystem::path& estimate,
                        const std::filesystem::path& reference, const PairOptions& options = {});

}  // namespace haltere
