#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"

namespace haltere {

/// Reads Kalibr's camchain and IMU files, or a run's calibration.yaml. Throws InputError.
Calibration LoadCalibration(const std::vector<std::filesystem::path>& files);

/// A recording holds either frames or tracks.
using Measurement = std::variant<ImuSample, Frame, TrackedFrame>;

/// Plays a recording back in the order of `haltere run`, in constant memory. Bad data throws
/// InputError.
class Player {
 public:
  /// The arguments are those of `haltere run SEQUENCE --calib FILE...`.
  explicit Player(const std::filesystem::path& sequence,
                  const std::vector<std::filesystem::path>& calibration_files = {});
  Player(Player&&) noexcept;
  Player& operator=(Player&&) noexcept;
  ~Player();

  const Calibration& calibration() const;

  /// Empty at the end.
  std::optional<Measurement> Next();

  /// What was repaired or skipped so far.
  std::vector<std::string> warnings() const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace haltere
