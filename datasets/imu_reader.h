#pragma once

#include "haltere/core/measurements.h"
#include "haltere/datasets/text_table.h"

namespace haltere {

/// Streams an IMU's data.csv. Throws InputError at a malformed or out-of-order row.
class ImuReader {
 public:
  /// Throws InputError if the file holds no sample.
  explicit ImuReader(const std::filesystem::path& path);

  /// The sample that Take returns next; empty at the end.
  const std::optional<ImuSample>& next() const { return next_; }
  ImuSample Take();

 private:
  void Advance();

  TextTable table_;
  std::optional<ImuSample> next_;
};

}  // namespace haltere
