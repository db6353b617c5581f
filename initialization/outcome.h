#pragma once

#include <optional>
#include <string>
#include <variant>

namespace haltere {

/// Why a stage of the initializer could not go on, for the user to read.
struct Refusal {
  std::string reason;
  /// If the reason is that the IMU does not fit the images: the chi-square per degree of freedom.
  std::optional<double> disagreement;
  /// If it is that gravity reads far too much or too little: by what factor.
  std::optional<double> accel_gain = std::nullopt;
};

template <typename Result>
using Outcome = std::variant<Result, Refusal>;

}  // namespace haltere
