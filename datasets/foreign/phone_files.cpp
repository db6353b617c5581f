#include "haltere/core/errors.h"
#include "haltere/datasets/foreign/capture_log.h"
#include "haltere/datasets/foreign/phone_sensors.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

bool IsVideo(const std::filesystem::path& path) {
  return HasEnding(path, {".mp4", ".mov", ".m4v", ".mkv", ".avi", ".webm", ".3gp"});
}

bool IsTable(const std::filesystem::path& path) {
  return HasEnding(path, {".csv", ".txt", ".tsv"});
}

Paths EntriesOf(const std::filesystem::path& folder, std::filesystem::file_type type) {
  Paths entries;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.status(ignored).type() == type && !entry.path().filename().string().starts_with('.'))
      entries.push_back(entry.path());
  }
  std::ranges::sort(entries);
  return entries;
}

Paths FilesIn(const std::filesystem::path& folder) {
  return EntriesOf(folder, std::filesystem::file_type::regular);
}

std::filesystem::path FolderOf(const std::filesystem::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

void AddFilesIn(const std::filesystem::path& folder, Paths& files) {
  std::ranges::copy(FilesIn(folder), std::back_inserter(files));
}

bool HoldsStampedImages(const std::filesystem::path& folder) {
  return std::ranges::any_of(FilesIn(folder), [](const auto& it) {
    return HasEnding(it, {".jpg", ".jpeg", ".png"}) && ParseNumber(it.stem().string());
  });
}

// The source itself, in it, or in a folder beside its tables.
Paths VideosOf(const std::filesystem::path& source) {
  Paths files = {source};
  AddFilesIn(source, files);
  if (std::ranges::any_of(files, IsVideo) || std::ranges::none_of(files, IsTable))
    return Those(files, IsVideo);
  const Paths folders = EntriesOf(source, std::filesystem::file_type::directory);
  for (const std::filesystem::path& folder : folders) AddFilesIn(folder, files);
  if (std::ranges::any_of(files, IsVideo)) return Those(files, IsVideo);
  return Those(folders, [](const auto& it) {
    return !NameHas(it, {"depth", "confidence"}) && HoldsStampedImages(it);
  });
}

// Beside the video, in a folder that is named like it, or else in the folder above.
Paths TablesOf(const std::filesystem::path& video) {
  const std::filesystem::path folder = FolderOf(video);
  const std::string stem = video.stem().string();
  Paths files = FilesIn(folder);
  const bool has_neighbours = Those(files, IsVideo).size() > 1;
  if (has_neighbours)
    files = Those(files, [&](const auto& it) { return it.filename().string().starts_with(stem); });
  AddFilesIn(folder / stem, files);
  if (stem.starts_with("VID_")) AddFilesIn(folder / stem.substr(4), files);
  if (std::ranges::none_of(files, IsTable)) AddFilesIn((folder / "..").lexically_normal(), files);
  return Those(files, IsTable);
}

bool HoldsTimes(const std::filesystem::path& table) {
  try {
    return !ReadFrameTimes(table).empty();
  } catch (const InputError&) {
    return false;
  }
}

// A name that is a date on the IMU's clock, in whichever unit.
std::optional<TimeNs> StartInName(const PhoneFiles& files) {
  constexpr double kSmallestDateS = 9e8;
  constexpr double kLongestWaitS = 3600;
  const std::optional<TimeNs> imu_ns = ImuStartOf(files);
  if (!imu_ns || ToSeconds(*imu_ns) < kSmallestDateS) return std::nullopt;
  for (const TimeUnit unit : {TimeUnit::kSeconds, TimeUnit::kMilliseconds, TimeUnit::kMicroseconds,
                              TimeUnit::kNanoseconds}) {
    const std::optional<TimeNs> t_ns = ParseStamp(files.video.stem().string(), unit);
    if (t_ns && std::abs(ToSeconds(*t_ns - *imu_ns)) < kLongestWaitS) return t_ns;
  }
  return std::nullopt;
}

void FindFrameTimes(Paths tables, PhoneFiles& files) {
  tables = Those(tables, [&](const auto& it) {
    return it != files.imu && it != files.gyro && it != files.accel &&
           !NameHas(it, {"gyr", "acc", "magn", "grav"});
  });
  const auto names_times = [](const auto& it) { return NameHas(it, {"time", "stamp"}); };
  const auto names_frames = [](const auto& it) { return NameHas(it, {"frame"}); };
  const Paths readable = Those(tables, HoldsTimes);
  Paths named = Those(readable.empty() ? tables : readable, [&](const auto& it) {
    return names_times(it) || names_frames(it) || NameHas(it, {"cam"});
  });
  named = Preferring(Preferring(named, names_frames), names_times);
  named = Preferring(named, [](const auto& it) { return !NameHas(it, {"imu"}); });
  if (named.empty()) files.video_start_ns = StartInName(files);
  if (files.video_start_ns) return;
  if (named.size() == 1 || readable.empty())
    files.frames = TheOnly(named, files.video, "the frames' times", "name one with --frames");
  files.other_frames = Those(readable, [&](const auto& it) { return it != files.frames; });
}

}  // namespace

std::optional<PhoneFiles> FindPhoneFiles(const std::filesystem::path& source, PhoneFiles given) {
  const Paths videos = VideosOf(source);
  if (videos.empty()) return std::nullopt;
  given.video = TheOnly(videos, source, "the video", "give one as the source");
  const Paths tables = TablesOf(given.video);
  const Paths logs = Those(FilesIn(FolderOf(given.video)), IsCaptureLog);
  if (logs.size() == 1 && std::ranges::none_of(tables, [](const auto& it) {
        return NameHas(it, {"gyr", "imu"});
      })) {
    if (given.imu.empty() && given.gyro.empty() && given.accel.empty()) given.imu = logs[0];
    if (given.frames.empty() && given.imu == logs[0]) given.frames = logs[0];
  }
  if (given.imu.empty()) FindImuTables(tables, given);
  if (given.frames.empty() && !IsFolder(given.video)) FindFrameTimes(tables, given);
  return given;
}

}  // namespace haltere
