#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/quantile.h"
#include "haltere/datasets/foreign/capture_log.h"
#include "haltere/datasets/foreign/phone_sensors.h"
#include "haltere/datasets/foreign/sequence_parts.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

struct VectorStream {
  std::vector<RepairedRows<Vec3>::Row> rows;
  double step_s = 0;  ///< The usual one.
};

VectorStream ReadVectors(const std::filesystem::path& path, Column::Quantity quantity,
                         Notes& notes) {
  RepairedRows<Vec3> rows(OpenVectorTable(path, quantity),
                          [](const TextTable& table) { return table.Vector(1); });
  const std::string& unit = rows.table().layout().units[1];
  const ImuFormat format = ImuFormat().Resolved(unit, unit);
  const double size =
      quantity == Column::kGyro ? SizeOf(format.gyro_unit) : SizeOf(format.accel_unit);
  VectorStream stream;
  std::vector<double> steps_s;
  while (const auto row = rows.Next()) {
    if (!stream.rows.empty()) steps_s.push_back(ToSeconds(row->t_ns - stream.rows.back().t_ns));
    stream.rows.push_back({row->t_ns, size * row->value});
  }
  if (steps_s.empty()) throw InputError(path.string() + ": holds fewer than two samples");
  if (const auto warning = rows.Warning()) notes.push_back("warning: " + *warning);
  stream.step_s = Median(steps_s);
  return stream;
}

// The slower sensor is interpolated at the faster one's stamps. Its gaps stay gaps.
std::vector<ImuSample> MergeSensors(const VectorStream& gyro, const VectorStream& accel) {
  constexpr double kClearlyFaster = 1.2;
  constexpr double kMostSteps = 5;
  const bool gyro_leads = gyro.step_s < kClearlyFaster * accel.step_s;
  const VectorStream& slow = gyro_leads ? accel : gyro;
  std::vector<ImuSample> samples;
  auto after = slow.rows.begin() + 1;
  for (const auto& [t_ns, value] : (gyro_leads ? gyro : accel).rows) {
    while (after != slow.rows.end() && after->t_ns < t_ns) ++after;
    if (after == slow.rows.end()) break;
    const auto before = after - 1;
    const double span_s = ToSeconds(after->t_ns - before->t_ns);
    const double share = ToSeconds(t_ns - before->t_ns) / span_s;
    if (share < 0 || (span_s > kMostSteps * slow.step_s && share > 0 && share < 1)) continue;
    const Vec3 other = (1 - share) * before->value + share * after->value;
    samples.push_back({t_ns, gyro_leads ? value : other, gyro_leads ? other : value});
  }
  return samples;
}

// Both come from one filter in the phone, so their stamps are mostly the same.
VectorStream ReadAccelerometer(const PhoneFiles& files, Notes& notes) {
  VectorStream accel = ReadVectors(files.accel, Column::kAccel, notes);
  if (files.gravity.empty()) return accel;
  const std::vector<ImuSample> parts =
      MergeSensors(accel, ReadVectors(files.gravity, Column::kAccel, notes));
  if (parts.size() < 2)
    throw InputError(fmt::format("{}: its stamps do not overlap with those of {}",
                                 files.accel.string(), files.gravity.string()));
  accel.rows.clear();
  for (const ImuSample& part : parts) accel.rows.push_back({part.t_ns, part.gyro + part.accel});
  notes.push_back(fmt::format("{} lacks gravity, so {} was added to it", files.accel.string(),
                              files.gravity.string()));
  return accel;
}

}  // namespace

Notes ImportPhoneImu(const PhoneFiles& files, const Sequence& target) {
  Notes notes;
  std::vector<ImuSample> samples;
  if (files.imu.empty()) {
    const VectorStream gyro = ReadVectors(files.gyro, Column::kGyro, notes);
    samples = MergeSensors(gyro, ReadAccelerometer(files, notes));
    if (samples.empty())
      throw InputError(fmt::format("{}: its stamps do not overlap with those of {}",
                                   files.gyro.string(), files.accel.string()));
  } else if (IsCaptureLog(files.imu)) {
    samples = ReadCaptureLog(files.imu).imu;
  } else {
    ImuReader reader(files.imu);
    while (reader.next()) samples.push_back(reader.Take());
    if (const auto warning = reader.Warning()) notes.push_back("warning: " + *warning);
  }
  notes.push_back(fmt::format("{} from {}", WriteImuTable(samples, target),
                              files.imu.empty()
                                  ? files.gyro.string() + " and " + files.accel.string()
                                  : files.imu.string()));
  return notes;
}

Notes ImportPhoneImages(const PhoneFiles& files, const Sequence& target) {
  const std::unique_ptr<CameraStream> stream = OpenImages(files.video / "data.csv", files.video);
  std::map<TimeNs, std::filesystem::path> images;
  while (const std::optional<CameraRecord> record = stream->Next())
    images[record->t_ns] = record->image;
  return {fmt::format("{} from {}", AdoptImages(images, target, 0), files.video.string())};
}

std::vector<TimeNs> ReadFrameTimes(const std::filesystem::path& table) {
  if (IsCaptureLog(table)) return ReadCaptureLog(table).frames_ns;
  TextTable rows(
      table,
      {.columns = {{Column::kStamp}}, .stamps = kFrameStamps, .stamps_may_be_displaced = true});
  std::vector<TimeNs> times_ns;
  while (rows.NextRow()) {
    if (!times_ns.empty() && rows.Stamp() <= times_ns.back())
      rows.Fail("the stamp is not after the previous one");
    times_ns.push_back(rows.Stamp());
  }
  if (times_ns.empty()) throw InputError(table.string() + ": holds no times");
  return times_ns;
}

}  // namespace haltere
