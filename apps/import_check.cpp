#include "haltere/apps/import_check.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/quantile.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/diagnosis/checks.h"

namespace haltere {
namespace {

using ImportWarnings = std::vector<std::string>;

struct ImportedSensor {
  std::string name;
  std::vector<TimeNs> stamps_ns = {};

  // From whole stretches, since a driver may deliver in bursts. Zero if too few stamps tell.
  double RateHz() const {
    constexpr std::size_t kStretch = 9;
    std::vector<double> spans_s;
    for (std::size_t i = kStretch; i < stamps_ns.size(); ++i)
      spans_s.push_back(ToSeconds(stamps_ns[i] - stamps_ns[i - kStretch]));
    return spans_s.empty() ? 0 : kStretch / Median(spans_s);
  }
};

void JudgeCountAndRate(const ImportedSensor& sensor, double least_hz, double most_hz,
                       ImportWarnings& warnings) {
  if (sensor.stamps_ns.empty()) throw InputError(sensor.name + " is empty");
  const double rate_hz = sensor.RateHz();
  if (rate_hz == 0) {
    warnings.push_back(
        fmt::format("{} has too few rows for a run: {}", sensor.name, sensor.stamps_ns.size()));
  } else if (rate_hz < least_hz || rate_hz > most_hz) {
    throw InputError(fmt::format(
        "{}'s stamps give a rate of {:.3g} Hz, so they are no times, or in an unknown unit",
        sensor.name, rate_hz));
  }
}

void JudgeClock(const ImportedSensor& sensor, const ImportedSensor& other, bool has_setting,
                ImportWarnings& warnings) {
  const std::vector<TimeNs>& own = sensor.stamps_ns;
  const std::vector<TimeNs>& others = other.stamps_ns;
  if (own.front() <= others.back() && others.front() <= own.back()) return;
  const double offset_s = ToSeconds(others.front() - own.front());
  warnings.push_back(fmt::format(
      "the stamps of {} and {} do not overlap; {}", sensor.name, other.name,
      has_setting ? fmt::format("if they began together, set time_offset_s={:.3f}", offset_s)
                  : "they must be on one clock"));
}

// Means over a quarter of a second, in which vibration cancels.
ImuProfile ProfileOfImport(const Sequence& sequence, ImportedSensor& imu) {
  constexpr double kBlockS = 0.25;
  ImuReader reader(sequence.ImuData());
  ImuProfile profile{.path = imu.name, .format = reader.format()};
  double count = 0;
  while (reader.next()) {
    const ImuSample sample = reader.Take();
    imu.stamps_ns.push_back(sample.t_ns);
    if (profile.blocks.empty() || ToSeconds(sample.t_ns - profile.blocks.back().t_ns) > kBlockS) {
      profile.blocks.push_back({sample.t_ns});
      count = 0;
    }
    ImuBlock& block = profile.blocks.back();
    ++count;
    block.gyro += (sample.gyro - block.gyro) / count;
    block.accel += (sample.accel - block.accel) / count;
  }
  profile.rate_hz = imu.RateHz();
  return profile;
}

void JudgeReadings(const ImuProfile& profile, ImportWarnings& warnings) {
  constexpr double kWidestRangeMdps = 4e6;
  std::vector<double> rates;
  for (const ImuBlock& block : profile.blocks) rates.push_back(block.gyro.norm());
  if (!(Median(rates) < kWidestRangeMdps))
    throw InputError(
        fmt::format("the gyro reads {:.3g}, which is no rate in any unit", Median(rates)));
  if (Quantile(rates, 1) == 0) warnings.emplace_back("imu0: the gyro reads zero throughout");
  Findings findings;
  CheckImuUnits(profile, {}, {}, findings);
  CheckImuRate(profile, findings);
  for (const Finding& finding : findings) {
    if (finding.severity == Severity::kFault && !finding.cure.starts_with("set "))
      throw InputError(finding.InOneLine());
    if (finding.IsProblem()) warnings.push_back(finding.InOneLine());
  }
}

std::vector<ImportedSensor> ImportedCameras(const Sequence& sequence) {
  std::vector<std::filesystem::path> folders;
  for (const int number : sequence.CameraNumbers())
    folders.push_back(sequence.CameraFolder(number));
  folders.push_back(sequence.DepthFolder(0));
  std::vector<ImportedSensor> cameras;
  for (const std::filesystem::path& folder : folders) {
    if (!PathExists(folder / "data.csv")) continue;
    cameras.push_back({folder.filename().string()});
    const std::unique_ptr<CameraStream> images = OpenImages(folder / "data.csv", folder);
    while (const std::optional<CameraRecord> image = images->Next())
      cameras.back().stamps_ns.push_back(image->t_ns);
  }
  return cameras;
}

ImportWarnings JudgeImport(const Sequence& sequence) {
  // Far beyond any real sensor's, on both sides.
  constexpr std::pair kCameraRatesHz(0.01, 5e3);
  constexpr std::pair kImuRatesHz(1.0, 5e4);
  ImportWarnings warnings;
  const std::vector<ImportedSensor> cameras = ImportedCameras(sequence);
  for (const ImportedSensor& camera : cameras) {
    JudgeCountAndRate(camera, kCameraRatesHz.first, kCameraRatesHz.second, warnings);
    JudgeClock(camera, cameras[0], /*has_setting=*/false, warnings);
  }
  if (!PathExists(sequence.ImuData())) {
    if (cameras.empty()) throw InputError("it has neither images nor IMU readings");
    return warnings;
  }
  ImportedSensor imu{"imu0"};
  const ImuProfile profile = ProfileOfImport(sequence, imu);
  JudgeCountAndRate(imu, kImuRatesHz.first, kImuRatesHz.second, warnings);
  JudgeReadings(profile, warnings);
  if (!cameras.empty()) JudgeClock(cameras[0], imu, /*has_setting=*/true, warnings);
  return warnings;
}

}  // namespace

std::vector<std::string> CheckImport(const Sequence& sequence, const std::string& source) {
  try {
    return JudgeImport(sequence);
  } catch (const InputError& error) {
    // The draft is about to be removed, so its path would only mislead.
    std::string cause = error.what();
    const std::string draft = sequence.mav0().string() + '/';
    if (cause.starts_with(draft)) cause.erase(0, draft.size());
    throw InputError(
        fmt::format("{}: the import makes no sense, and was not kept: {}", source, cause));
  }
}

}  // namespace haltere
