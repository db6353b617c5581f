#include "haltere/datasets/sequences/aid_files.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/repaired_rows.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

constexpr StampHabits kAidStamps = {.shortest_step_s = 0.002};

TableKind GeodeticTable(std::vector<Column> more) {
  more.insert(more.begin(),
              {{Column::kStamp}, {Column::kLatitude}, {Column::kLongitude}, {Column::kHeight}});
  return {std::move(more), kAidStamps};
}

GeodeticPoint GeodeticPointIn(const TextTable& table) {
  constexpr double kHighestM = 1e5;
  const GeodeticPoint point{table.Number(1), table.Number(2), table.Number(3)};
  if (std::abs(point.latitude_deg) > 90 || std::abs(point.longitude_deg) > 360)
    table.Fail(
        "the latitude must be within 90 degrees and the longitude within 360; are they swapped, or "
        "scaled?");
  if (std::abs(point.height_m) > kHighestM)
    table.Fail("the height must be in metres, and within 100 km");
  return point;
}

Vec6 ParseFix(const TextTable& table) {
  const auto [latitude_deg, longitude_deg, height_m] = GeodeticPointIn(table);
  const Vec3 sigmas_m = table.Vector(4);
  if (sigmas_m.minCoeff() <= 0) table.Fail("each sigma must be positive");
  return (Vec6() << latitude_deg, longitude_deg, height_m, sigmas_m).finished();
}

Vec2 ParseWheelRow(const TextTable& table) {
  constexpr double kLargestReading = 1e4;
  Vec2 readings(table.Number(1), table.Number(2));
  if (readings.cwiseAbs().maxCoeff() > kLargestReading)
    table.Fail("the speed must be in m/s and the turn rate in rad/s");
  return readings;
}

// Calls `take(stamp, values)` for each row.
template <typename Value, typename Take>
void ReadAidRows(const std::filesystem::path& folder, TableKind kind,
                 Value (*parse)(const TextTable&), std::vector<std::string>& warnings, Take take) {
  RepairedRows<Value> rows(TextTable(folder / "data.csv", std::move(kind)), parse);
  int count = 0;
  for (; const auto row = rows.Next(); ++count) take(row->t_ns, row->value);
  if (count == 0) warnings.push_back((folder / "data.csv").string() + ": holds no rows");
  if (const std::optional<std::string> warning = rows.Warning()) warnings.push_back(*warning);
}

// T_BS is in the body's frame, which need not be the IMU's.
Pose PoseOnImu(const YamlValue& sensor, const Sequence& sequence) {
  const std::optional<YamlValue> T_body_imu = PathExists(sequence.ImuYaml())
                                                  ? YamlValue::Load(sequence.ImuYaml()).Find("T_BS")
                                                  : std::nullopt;
  return (T_body_imu ? ParseTransform(*T_body_imu).Inverse() : Pose()) *
         ParseTransform(sensor.Get("T_BS"));
}

double PositiveNumber(const YamlValue& value) {
  if (!(value.Number() > 0)) value.Fail("must be positive");
  return value.Number();
}

}  // namespace

std::vector<std::filesystem::path> AidFiles() {
  std::vector<std::filesystem::path> files;
  for (const std::filesystem::path folder : {kWheelFolder, kGnssFolder})
    files.insert(files.end(), {folder / "data.csv", folder / "sensor.yaml"});
  return files;
}

WheelRecord ReadWheels(const Sequence& sequence, std::vector<std::string>& warnings) {
  const std::filesystem::path folder = sequence.mav0() / kWheelFolder;
  if (!PathExists(folder)) return {};
  const YamlValue sensor = YamlValue::Load(folder / "sensor.yaml");
  WheelRecord record{PoseOnImu(sensor, sequence), PositiveNumber(sensor.Get("speed_sigma")),
                     PositiveNumber(sensor.Get("turn_rate_sigma"))};
  ReadAidRows(folder, {{{Column::kStamp}, {Column::kSpeed}, {Column::kTurnRate}}, kAidStamps},
              ParseWheelRow, warnings, [&](TimeNs t_ns, const Vec2& row) {
                record.samples.push_back({t_ns, row[0], row[1]});
              });
  return record;
}

GnssRecord ReadGnss(const Sequence& sequence, std::vector<std::string>& warnings) {
  const std::filesystem::path folder = sequence.mav0() / kGnssFolder;
  if (!PathExists(folder)) return {};
  GnssRecord record{PoseOnImu(YamlValue::Load(folder / "sensor.yaml"), sequence).position};
  ReadAidRows(folder,
              GeodeticTable({{Column::kSigma, 'e'}, {Column::kSigma, 'n'}, {Column::kSigma, 'u'}}),
              ParseFix, warnings, [&](TimeNs t_ns, const Vec6& row) {
                record.fixes.push_back({t_ns, {row[0], row[1], row[2]}, row.tail<3>()});
              });
  return record;
}

void WriteAids(const Sequence& sequence, const AidRecords& records) {
  const auto write = [&](const char* name, const std::string& rows, const Pose& T_imu_sensor,
                         const std::string& keys) {
    const std::filesystem::path folder = sequence.mav0() / name;
    CreateFolders(folder);
    WriteWholeFile(folder / "data.csv", rows);
    WriteWholeFile(folder / "sensor.yaml",
                   "T_BS:\n" + FormatTransformRows(T_imu_sensor, "  ") + keys);
  };
  const auto& [wheels, gnss] = records;
  if (!wheels.samples.empty()) {
    std::string rows = "#timestamp [ns],speed [m/s],turn_rate [rad/s]\n";
    for (const auto& [t_ns, speed_mps, turn_rate_radps] : wheels.samples)
      rows += fmt::format("{},{},{}\n", t_ns, speed_mps, turn_rate_radps);
    write(kWheelFolder, rows, wheels.T_imu_axle,
          fmt::format("speed_sigma: {}\nturn_rate_sigma: {}\n", wheels.speed_sigma_mps,
                      wheels.turn_rate_sigma_radps));
  }
  if (gnss.fixes.empty()) return;
  std::string rows =
      "#timestamp [ns],latitude [deg],longitude [deg],height [m],sigma_east [m],sigma_north "
      "[m],sigma_up [m]\n";
  for (const auto& [t_ns, antenna, sigmas_m] : gnss.fixes)
    rows += fmt::format("{},{},{},{},{},{},{}\n", t_ns, antenna.latitude_deg, antenna.longitude_deg,
                        antenna.height_m, sigmas_m.x(), sigmas_m.y(), sigmas_m.z());
  write(kGnssFolder, rows, {Quat::Identity(), gnss.p_imu_antenna}, "");
}

std::string EarthHeader() {
  return "#timestamp [ns],latitude [deg],longitude [deg],height [m],q_w,q_x,q_y,q_z\n";
}

std::string EarthRow(const EarthPose& pose) {
  const auto& [t_ns, position, q] = pose;
  return fmt::format("{},{:.10f},{:.10f},{:.5f},{:.9f},{:.9f},{:.9f},{:.9f}\n", t_ns,
                     position.latitude_deg, position.longitude_deg, position.height_m, q.w(), q.x(),
                     q.y(), q.z());
}

std::vector<EarthPose> ReadEarthPoses(const std::filesystem::path& path) {
  TextTable table(path, GeodeticTable({{Column::kQuaternion, 'w'},
                                       {Column::kQuaternion, 'x'},
                                       {Column::kQuaternion, 'y'},
                                       {Column::kQuaternion, 'z'}}));
  std::vector<EarthPose> poses;
  while (table.NextRow()) {
    table.RequireColumns();
    poses.push_back({table.Stamp(),
                     GeodeticPointIn(table),
                     {table.Number(4), table.Number(5), table.Number(6), table.Number(7)}});
  }
  return poses;
}

}  // namespace haltere
