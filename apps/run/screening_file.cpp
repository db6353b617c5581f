#include "haltere/apps/run/screening_file.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "haltere/core/errors.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/text/line_reader.h"

namespace haltere {
namespace {

using ScreeningRow = nlohmann::ordered_json;

ScreeningRow RowOf(TimeNs stamp_ns, const FrameScreening& frame) {
  const auto& [gyro, accel, gyro_walk, accel_walk, vibration_share] = frame.imu_noise;
  ScreeningRow row = {{"stamp_ns", stamp_ns},
                      {"pixel_sigma_px", frame.pixel_sigma_px},
                      {"imu_noise", {gyro, accel, gyro_walk, accel_walk, vibration_share}},
                      {"withheld", frame.withheld},
                      {"repeated", frame.repeated}};
  if (frame.rest_sigma_mps) row["rest_sigma_mps"] = *frame.rest_sigma_mps;
  if (frame.imu_miss) {
    const auto& [duration_ns, error] = *frame.imu_miss;
    row["imu_miss"] = {{"duration_ns", duration_ns},
                       {"error", std::vector(error.begin(), error.end())}};
  }
  for (const Fault fault : frame.faults) row["faults"].push_back(FaultName(fault));
  return row;
}

Fault FaultNamed(const std::string& name) {
  for (const Fault fault : {Fault::kImuNoise, Fault::kImuContradicted, Fault::kFixedFeatures,
                            Fault::kMovingFeatures, Fault::kGyroBiasJump}) {
    if (name == FaultName(fault)) return fault;
  }
  throw InputError(fmt::format("'{}' is no fault that a screening records", name));
}

// The JSON library would cast any fraction, or a number out of range.
std::int64_t WholeNumber(const ScreeningRow& value) {
  if (!value.is_number_integer()) throw InputError(value.dump() + " is no whole number of 64 bits");
  return value.get<std::int64_t>();
}

FrameScreening ScreeningIn(const ScreeningRow& row) {
  constexpr TimeNs kLongestMissNs = 3'600'000'000'000;
  const auto [gyro, accel, gyro_walk, accel_walk, vibration_share] =
      row.at("imu_noise").get<std::array<double, 5>>();
  FrameScreening frame{{gyro, accel, gyro_walk, accel_walk, vibration_share},
                       row.at("pixel_sigma_px").get<double>(),
                       {},
                       row.at("repeated").get<bool>()};
  for (const ScreeningRow& id : row.at("withheld").get_ref<const ScreeningRow::array_t&>())
    frame.withheld.push_back(WholeNumber(id));
  std::ranges::sort(frame.withheld);
  if (row.contains("rest_sigma_mps")) frame.rest_sigma_mps = row["rest_sigma_mps"].get<double>();
  if (std::min({gyro, accel, gyro_walk, accel_walk, frame.pixel_sigma_px,
                frame.rest_sigma_mps.value_or(1)}) <= 0)
    throw InputError("each noise must be positive");
  if (row.contains("imu_miss")) {
    const TimeNs duration_ns = WholeNumber(row["imu_miss"].at("duration_ns"));
    if (duration_ns <= 0 || duration_ns > kLongestMissNs)
      throw InputError("duration_ns must be positive, and an hour at most");
    frame.imu_miss = {duration_ns,
                      Vec6(row["imu_miss"].at("error").get<std::array<double, 6>>().data())};
  }
  for (const std::string& name : row.value("faults", std::vector<std::string>()))
    frame.faults.push_back(FaultNamed(name));
  return frame;
}

}  // namespace

std::string FormatScreening(const Screening& screening) {
  std::string text = ScreeningRow{{"format_version", kFormatVersion}}.dump() + '\n';
  for (const auto& [stamp_ns, frame] : screening) text += RowOf(stamp_ns, frame).dump() + '\n';
  return text;
}

std::vector<std::string> DeparturesFrom(const Screening& replayed, const Screening& applied) {
  const auto miss_ns = [](const FrameScreening& it) {
    return it.imu_miss.value_or(ImuMiss()).duration_ns;
  };
  int lacking = 0;
  int own_misses = 0;
  for (const auto& [stamp_ns, frame] : applied) {
    const auto given = replayed.find(stamp_ns);
    lacking += given == replayed.end() ? 1 : 0;
    own_misses += given != replayed.end() && miss_ns(given->second) != miss_ns(frame) ? 1 : 0;
  }
  std::vector<std::string> warnings;
  if (lacking > 0)
    warnings.push_back(
        fmt::format("the replayed screening lacks {} of {} frames, which this run screened itself: "
                    "its own run was not tracking there, or had another recording",
                    lacking, applied.size()));
  if (own_misses > 0)
    warnings.push_back(
        fmt::format("at {} frames the tracks contradicted this back end's own prediction, so it "
                    "distrusted the IMU more than the replayed screening does",
                    own_misses));
  return warnings;
}

Screening ReadScreening(std::filesystem::path path) {
  constexpr std::size_t kLongestLineBytes = 1 << 20;
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) path /= kScreeningName;
  LineReader lines(path, kLongestLineBytes);
  const auto error_in_line = [&](std::string_view cause) {
    return InputError(fmt::format("{}:{}: {}", path.string(), lines.line_number(), cause));
  };
  Screening screening;
  while (const std::optional<std::string_view> line = lines.Next()) {
    if (line->empty()) continue;
    const ScreeningRow row = ScreeningRow::parse(*line, nullptr, /*allow_exceptions=*/false);
    if (!row.is_object())
      throw error_in_line("is no JSON object; write_screening=true makes this file");
    try {
      if (!row.contains("format_version")) {
        screening[WholeNumber(row.at("stamp_ns"))] = ScreeningIn(row);
      } else if (WholeNumber(row["format_version"]) > kFormatVersion) {
        throw InputError("is from a later release; upgrade Haltere");
      }
    } catch (const std::exception& error) {
      throw error_in_line(error.what());
    }
  }
  return screening;
}

}  // namespace haltere
