#include "haltere/datasets/foreign/kitti_files.h"

#include <chrono>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/fields.h"
#include "haltere/datasets/text/line_reader.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

constexpr std::size_t kMaxKittiLine = 65535;

[[noreturn]] void FailKittiLine(const LineReader& lines, std::string_view cause) {
  throw InputError(fmt::format("{}:{}: {}", lines.path().string(), lines.line_number(), cause));
}

// "2011-09-26 13:02:25.964389445"
std::optional<TimeNs> ParseKittiDate(std::string_view text) {
  constexpr std::size_t kSecondsAt = 17;
  if (text.size() <= kSecondsAt) return std::nullopt;
  const auto part = [&](std::size_t at, std::size_t digits) {
    return static_cast<int>(ParseInteger(text.substr(at, digits)).value_or(-1));
  };
  const std::chrono::year_month_day date = std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
  const std::optional<TimeNs> seconds_ns =
      ParseStamp(PlainNumber(text.substr(kSecondsAt)), TimeUnit::kSeconds);
  if (!date.ok() || part(0, 4) < 1970 || part(0, 4) > 2100 || part(11, 2) < 0 || part(14, 2) < 0 ||
      !(seconds_ns >= 0 && seconds_ns <= ToNanoseconds(61)))
    return std::nullopt;
  const auto minute = std::chrono::sys_days(date) + std::chrono::hours(part(11, 2)) +
                      std::chrono::minutes(part(14, 2));
  return std::chrono::nanoseconds(minute.time_since_epoch()).count() + *seconds_ns;
}

std::optional<std::vector<double>> ParseKittiNumbers(std::string_view text) {
  std::vector<std::string_view> fields;
  SplitFields(Trimmed(text), SeparatorOf(Trimmed(text)), fields);
  std::vector<double> numbers;
  for (const std::string_view field : fields) {
    const std::optional<double> number = ParseField(field);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

// The numbers after "key:".
std::vector<double> ReadKittiEntry(const std::filesystem::path& path, const std::string& key,
                                   std::size_t count) {
  LineReader lines(path, kMaxKittiLine);
  while (const std::optional<std::string_view> line = lines.Next()) {
    if (!line->starts_with(key + ':')) continue;
    const auto numbers = ParseKittiNumbers(line->substr(key.size() + 1));
    if (!numbers || numbers->size() != count)
      FailKittiLine(lines, fmt::format("{} must hold {} numbers", key, count));
    return *numbers;
  }
  throw InputError(fmt::format("{}: lacks the key '{}'", path.string(), key));
}

Quat ReadKittiRotation(const std::filesystem::path& path, const std::string& key) {
  const Mat3 rotation = RowMajor3(ReadKittiEntry(path, key, 9).data());
  if (!rotation.isUnitary(5e-3) || rotation.determinant() < 0)
    throw InputError(fmt::format("{}: {} is no rotation", path.string(), key));
  return Quat(rotation).normalized();
}

Pose ReadKittiPose(const std::filesystem::path& path, const std::string& suffix = "") {
  return {ReadKittiRotation(path, "R" + suffix),
          Vec3(ReadKittiEntry(path, "T" + suffix, 3).data())};
}

}  // namespace

std::map<int, TimeNs> ReadKittiStamps(const std::filesystem::path& path) {
  std::map<int, TimeNs> stamps;
  LineReader lines(path, kMaxKittiLine);
  for (int number = 0; const std::optional<std::string_view> line = lines.Next(); ++number) {
    if (Trimmed(*line).empty()) continue;  // Stands for a lost frame.
    const std::optional<TimeNs> t_ns = ParseKittiDate(Trimmed(*line));
    if (!t_ns)
      FailKittiLine(lines,
                    "expected a time such as 2011-09-26 13:02:25.964389445, not " + Quoted(*line));
    stamps[number] = *t_ns;
  }
  if (stamps.empty()) throw InputError(path.string() + ": holds no times");
  return stamps;
}

OxtsRecord ReadOxtsRecord(const std::filesystem::path& path) {
  enum Place {
    kLatitude,
    kLongitude,
    kAltitude,
    kRoll,
    kPitch,
    kYaw,
    kNorth,
    kEast,
    kUp = 10,
    kAccel,
    kGyro = 17,
    kAccuracy = 23,
    kCount = 30
  };
  LineReader lines(path, kMaxKittiLine);
  const std::vector<double> v =
      ParseKittiNumbers(lines.Next().value_or("")).value_or(std::vector<double>());
  if (v.size() != kCount || std::abs(v[kLatitude]) >= 90)
    FailKittiLine(lines, "expected the 30 numbers of an OXTS record");
  return {v[kLatitude] * kRadiansPerDegree,
          v[kLongitude] * kRadiansPerDegree,
          v[kAltitude],
          Exp({0, 0, v[kYaw]}) * Exp({0, v[kPitch], 0}) * Exp({v[kRoll], 0, 0}),
          {v[kEast], v[kNorth], v[kUp]},
          Vec3(&v[kGyro]),
          Vec3(&v[kAccel]),
          v[kAccuracy]};
}

CameraCalibration ReadKittiCamera(const std::filesystem::path& folder, int number, int width,
                                  int height) {
  const std::filesystem::path file = folder / "calib_cam_to_cam.txt";
  const std::string suffix = fmt::format("_{:02}", number);
  const Pose T_first_imu = ReadKittiPose(folder / "calib_velo_to_cam.txt") *
                           ReadKittiPose(folder / "calib_imu_to_velo.txt");
  const auto model = [&](Lens lens, const Vec<4>& intrinsics,
                         const std::vector<double>& coefficients) {
    try {
      return CameraModel(lens, width, height, intrinsics, coefficients);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", file.string(), error.what()));
    }
  };
  const auto has_size = [&](const std::string& key) {
    return Vec2(ReadKittiEntry(file, key + suffix, 2).data()) == Vec2(width, height);
  };
  if (has_size("S_rect")) {
    const std::vector<double> p = ReadKittiEntry(file, "P_rect" + suffix, 12);
    const Vec3 shift((p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]);
    return {model(Lens::kPinhole, {p[0], p[5], p[2], p[6]}, {}),
            (Pose{ReadKittiRotation(file, "R_rect_00"), shift} * T_first_imu).Inverse()};
  }
  if (!has_size("S"))
    throw InputError(fmt::format(
        "{0}: neither S{1} nor S_rect{1} is the images' size, {2}x{3}; is it of another day?",
        file.string(), suffix, width, height));
  const std::vector<double> k = ReadKittiEntry(file, "K" + suffix, 9);
  return {model(Lens::kRadialTangential, {k[0], k[4], k[2], k[5]},
                ReadKittiEntry(file, "D" + suffix, 5)),
          (ReadKittiPose(file, suffix) * T_first_imu).Inverse()};
}

}  // namespace haltere
