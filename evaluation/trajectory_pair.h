#pragma once

#include <string>

#include "haltere/evaluation/trajectory.h"

namespace haltere {

/// What a user may state of the files to be compared.
struct PairOptions {
  std::optional<QuaternionOrder> estimate_order;
  std::optional<QuaternionOrder> reference_order;
  std::optional<double> max_gap_s;  ///< See ReferenceTrajectory.
  double reference_sigma_m = 0;     ///< See FittedNees.
};

/// An estimate and its reference, both as poses of the IMU.
struct TrajectoryPair {
  Trajectory estimate;
  Trajectory reference;
  std::string order_warning;  ///< Set if a quaternion's order had to be guessed.
};

/// As poses of the IMU, if a sensor.yaml beside the file says that it tracks another frame.
Trajectory OpenTrajectory(const std::filesystem::path& path,
                          std::optional<QuaternionOrder> order = {});

/// Where no header names the quaternions' order, takes the one in which the two turn alike.
TrajectoryPair SettleOrder(const Trajectory& estimate, const Trajectory& reference);

/// Both of the above. All three throw InputError.
TrajectoryPair OpenPair(const std::filesystem::path& estimate,
                        const std::filesystem::path& reference, const PairOptions& options = {});

}  // namespace haltere
