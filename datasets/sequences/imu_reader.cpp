#include "haltere/datasets/sequences/imu_reader.h"

namespace haltere {
namespace {

TableKind ImuTable() {
  return {{{Column::kStamp},
           {Column::kGyro, 'x'},
           {Column::kGyro, 'y'},
           {Column::kGyro, 'z'},
           {Column::kAccel, 'x'},
           {Column::kAccel, 'y'},
           {Column::kAccel, 'z'}},
          kSampleStamps};
}

Vec6 ParseReadings(const TextTable& table) {
  Vec6 readings;
  for (int i = 0; i < 6; ++i) readings[i] = table.Number(1 + i);
  return readings;
}

}  // namespace

ImuReader::ImuReader(const std::filesystem::path& path, const ImuFormat& format)
    : rows_(TextTable(path, ImuTable()), ParseReadings) {
  ValidateOptions(format);
  const std::vector<std::string>& units = rows_.table().layout().units;
  const bool is_swapped = format.order == ImuOrder::kAccelFirst;
  format_ = format.Resolved(units[is_swapped ? 4 : 1], units[is_swapped ? 1 : 4]);
  gyro_conversion_ = SizeOf(format_.gyro_unit) * ParseAxes(format_.gyro_axes).value();
  accel_conversion_ = SizeOf(format_.accel_unit) * ParseAxes(format_.accel_axes).value();
  Advance();
  if (!next_) throw InputError(path.string() + ": holds no IMU samples");
}

ImuSample ImuReader::Take() {
  ImuSample sample = next_.value();
  Advance();
  return sample;
}

bool ImuReader::TrySkip() {
  try {
    Advance();
  } catch (const InputError&) {
    return false;
  }
  return next_.has_value();
}

void ImuReader::Advance() {
  next_.reset();
  const auto row = rows_.Next();
  if (!row) return;
  const int gyro_at = format_.order == ImuOrder::kAccelFirst ? 3 : 0;
  next_ = ImuSample{row->t_ns, gyro_conversion_ * row->value.segment<3>(gyro_at),
                    accel_conversion_ * row->value.segment<3>(3 - gyro_at)};
}

}  // namespace haltere
