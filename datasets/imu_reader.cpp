#include "haltere/datasets/imu_reader.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

ImuReader::ImuReader(const std::filesystem::path& path) : table_(path) {
  Advance();
  if (!next_) throw InputError(path.string() + ": holds no IMU samples");
}

ImuSample ImuReader::Take() {
  ImuSample sample = next_.value();
  Advance();
  return sample;
}

void ImuReader::Advance() {
  if (!table_.NextRow()) {
    next_.reset();
    return;
  }
  table_.RequireColumns(7, "stamp in ns, gyro x y z, accelerometer x y z");
  const TimeNs t_ns = table_.Stamp(0, TimeUnit::kNanoseconds);
  if (next_ && t_ns <= next_->t_ns) {
    table_.Fail(
        fmt::format("stamp {} is not after the previous one, {}; sort the rows by time and "
                    "remove repeats",
                    t_ns, next_->t_ns));
  }
  next_ = ImuSample{t_ns, table_.Vector(1), table_.Vector(4)};
}

}  // namespace haltere
