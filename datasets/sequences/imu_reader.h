#pragma once

#include "haltere/core/measurements.h"
#include "haltere/datasets/sequences/imu_format.h"
#include "haltere/datasets/tables/repaired_rows.h"

namespace haltere {

/// Streams an IMU's data.csv in SI units. A few faulty rows are repaired; many throw InputError.
class ImuReader {
 public:
  /// Throws InputError if the file holds no sample.
  explicit ImuReader(const std::filesystem::path& path, const ImuFormat& format = {});

  /// The sample that Take returns next; empty at the end.
  const std::optional<ImuSample>& next() const { return next_; }
  ImuSample Take();
  /// For rows that a run may never need: returns false, at the end and in place of an InputError.
  bool TrySkip();

  /// With the units that are in force.
  const ImuFormat& format() const { return format_; }
  /// About the rows repaired so far.
  std::optional<std::string> Warning() const { return rows_.Warning(); }
  std::optional<TimeNs> sound_until_ns() const { return rows_.sound_until_ns(); }

 private:
  void Advance();

  RepairedRows<Vec6> rows_;
  ImuFormat format_;
  Mat3 gyro_conversion_;
  Mat3 accel_conversion_;
  std::optional<ImuSample> next_;
};

}  // namespace haltere
