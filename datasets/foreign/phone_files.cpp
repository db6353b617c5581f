#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/letter_case.h"
#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

using Paths = std::vector<std::filesystem::path>;
using NameParts = std::initializer_list<std::string_view>;

bool HasEnding(const std::filesystem::path& path, NameParts endings) {
  return std::ranges::count(endings, InLowerCase(path.extension().string())) > 0;
}

bool IsVideo(const std::filesystem::path& path) {
  return HasEnding(path, {".mp4", ".mov", ".m4v", ".mkv", ".avi", ".webm", ".3gp"});
}

bool NameHas(const std::filesystem::path& path, NameParts parts) {
  const std::string name = InLowerCase(path.stem().string());
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return name.find(part) != std::string::npos; });
}

void AddFilesIn(const std::filesystem::path& folder, Paths& files) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.is_regular_file(ignored) && !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  }
  std::ranges::sort(files);
}

template <typename Fits>
Paths Those(Paths paths, const Fits& fits) {
  std::erase_if(paths, [&](const std::filesystem::path& path) { return !fits(path); });
  return paths;
}

template <typename Fits>
Paths Preferring(const Paths& paths, const Fits& fits) {
  return std::ranges::any_of(paths, fits) ? Those(paths, fits) : paths;
}

std::filesystem::path TheOnly(const Paths& paths, const std::filesystem::path& source,
                              std::string_view what, std::string_view cure) {
  if (paths.size() == 1) return paths.front();
  std::string names;
  for (const std::filesystem::path& path : paths) names += "\n  " + path.string();
  throw InputError(fmt::format("{}: found {} for {}; {}{}", source.string(),
                               paths.empty() ? "no file" : "several files", what, cure, names));
}

// Beside the video, or in a folder that is named like it.
Paths TablesOf(const std::filesystem::path& video) {
  const std::filesystem::path folder = video.has_parent_path() ? video.parent_path() : ".";
  const std::string stem = video.stem().string();
  Paths files;
  AddFilesIn(folder, files);
  const bool has_neighbours = Those(files, IsVideo).size() > 1;
  if (has_neighbours)
    files = Those(files, [&](const auto& it) { return it.filename().string().starts_with(stem); });
  AddFilesIn(folder / stem, files);
  if (stem.starts_with("VID_")) AddFilesIn(folder / stem.substr(4), files);
  return Those(files, [](const auto& it) { return HasEnding(it, {".csv", ".txt", ".tsv"}); });
}

void FindImuTables(const Paths& tables, PhoneFiles& files) {
  const auto is_gyro = [](const auto& it) { return NameHas(it, {"gyr"}); };
  const auto is_accel = [](const auto& it) { return NameHas(it, {"acc"}); };
  const Paths joint = Those(tables, [&](const auto& it) {
    return is_gyro(it) == is_accel(it) && NameHas(it, {"gyr", "imu", "inertial"}) &&
           it != files.frames;
  });
  if (files.gyro.empty() && files.accel.empty() && !joint.empty()) {
    files.imu = TheOnly(joint, files.video, "the IMU", "name one with --imu");
    return;
  }
  const auto is_plain = [](const auto& it) { return !NameHas(it, {"uncal", "linear"}); };
  const auto has_gravity = [](const auto& it) { return NameHas(it, {"total"}); };
  if (files.gyro.empty())
    files.gyro = TheOnly(Preferring(Those(tables, is_gyro), is_plain), files.video, "the gyro",
                         "name one with --gyro, or a table of both sensors with --imu");
  if (files.accel.empty())
    files.accel = TheOnly(Preferring(Preferring(Those(tables, is_accel), is_plain), has_gravity),
                          files.video, "the accelerometer", "name one with --accel");
}

}  // namespace

std::optional<PhoneFiles> FindPhoneFiles(const std::filesystem::path& source, PhoneFiles given) {
  Paths videos = {source};
  AddFilesIn(source, videos);
  videos = Those(videos, IsVideo);
  if (videos.empty()) return std::nullopt;
  given.video = TheOnly(videos, source, "the video", "give one as the source");
  const Paths tables = TablesOf(given.video);
  if (given.frames.empty()) {
    const auto names_times = [](const auto& it) { return NameHas(it, {"time", "stamp"}); };
    const Paths lists = Those(tables, [&](const auto& it) {
      return (names_times(it) || NameHas(it, {"frame", "cam"})) &&
             !NameHas(it, {"gyr", "acc", "imu", "magn"});
    });
    given.frames =
        TheOnly(Preferring(Preferring(lists, [](const auto& it) { return NameHas(it, {"frame"}); }),
                           names_times),
                given.video, "the frames' times", "name one with --frames");
  }
  if (given.imu.empty()) FindImuTables(tables, given);
  return given;
}

}  // namespace haltere
