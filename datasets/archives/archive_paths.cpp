#include "haltere/datasets/archives/archive_paths.h"

#include <algorithm>
#include <list>
#include <mutex>

#include <fmt/format.h>
#include <sys/stat.h>

#include "haltere/core/errors.h"
#include "haltere/core/letter_case.h"

namespace haltere {
namespace {

struct OpenArchive {
  std::string key;  ///< Changes when the file does.
  std::filesystem::path path;
  int nesting = 0;
  Archive archive;
};

struct PlaceInArchive {
  std::shared_ptr<const OpenArchive> in;
  std::string name;

  const ArchiveMember& member() const { return in->archive.At(name); }
  bool IsFolder() const { return member().kind == ArchiveMember::Kind::kFolder; }
  std::optional<PlaceInArchive> Child(const std::string& part) const {
    const std::optional<std::string> found = in->archive.Follow(name, part);
    return found ? std::optional(PlaceInArchive{in, *found}) : std::nullopt;
  }
};

// Every image is found by its path, and listing a compressed inner archive means inflating it.
PlaceInArchive TopOfArchive(OpenArchive wanted, const std::function<ByteSourcePtr()>& bytes) {
  constexpr std::size_t kMostOpen = 6;
  constexpr int kMostNesting = 3;
  static std::mutex mutex;
  static std::list<std::shared_ptr<const OpenArchive>> recent;
  const std::scoped_lock lock(mutex);
  const auto found = std::ranges::find(recent, wanted.key, &OpenArchive::key);
  if (found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
    return {recent.front()};
  }
  try {
    if (wanted.nesting > kMostNesting) throw InputError("is nested in too many archives");
    const bool is_zip = InLowerCase(wanted.path.extension().string()) == ".zip";
    wanted.archive = (is_zip ? ReadZipArchive : ReadTarArchive)(bytes());
  } catch (const InputError& error) {
    throw InputError(wanted.path.string() + ": " + error.what());
  }
  recent.push_front(std::make_shared<const OpenArchive>(std::move(wanted)));
  if (recent.size() > kMostOpen) recent.pop_back();
  return {recent.front()};
}

std::optional<PlaceInArchive> OpenOnDisk(const std::filesystem::path& path) {
  struct stat file = {};
  if (!HasArchiveEnding(path) || stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode))
    return std::nullopt;
  const std::string key = fmt::format("{} {} {} {}.{} {}", file.st_dev, file.st_ino, file.st_size,
                                      file.st_ctim.tv_sec, file.st_ctim.tv_nsec, path.string());
  return TopOfArchive({key, path}, [&] { return BytesOnDisk(path, file.st_size); });
}

std::optional<PlaceInArchive> AsFolder(const PlaceInArchive& place) {
  if (place.IsFolder()) return place;
  if (!HasArchiveEnding(place.name)) return std::nullopt;
  const OpenArchive& outer = *place.in;
  return TopOfArchive({outer.key + '/' + place.name, outer.path / place.name, outer.nesting + 1},
                      [&] { return place.member().Open(); });
}

std::optional<PlaceInArchive> ArchiveNamed(const PlaceInArchive& folder, const std::string& stem) {
  for (const char* ending : kArchiveEndings) {
    auto child = folder.Child(stem + ending);
    if (child && !child->IsFolder()) return child;
  }
  return std::nullopt;
}

// What a path may leave out below this folder.
std::optional<PlaceInArchive> WrapperIn(const PlaceInArchive& folder) {
  if (!folder.name.empty())
    return ArchiveNamed(folder, std::filesystem::path(folder.name).filename());
  std::optional<PlaceInArchive> only;
  for (const std::string& name : folder.member().children) {
    const std::optional<PlaceInArchive> child = folder.Child(name);
    if (!child || !child->IsFolder() || child->name.empty()) continue;
    if (only) return std::nullopt;
    only = child;
  }
  return only;
}

std::optional<PlaceInArchive> StepInto(const PlaceInArchive& place, const std::string& part) {
  std::optional<PlaceInArchive> folder = AsFolder(place);
  while (folder) {
    if (auto child = folder->Child(part)) return child;
    if (auto archive = ArchiveNamed(*folder, part)) return archive;
    const std::optional<PlaceInArchive> wrapper = WrapperIn(*folder);
    folder = wrapper ? AsFolder(*wrapper) : std::nullopt;
  }
  return std::nullopt;
}

std::optional<PlaceInArchive> Locate(const std::filesystem::path& path, bool as_folder) {
  std::filesystem::path on_disk;
  auto part = path.begin();
  std::optional<PlaceInArchive> place;
  while (!place && part != path.end()) {
    on_disk /= *part++;
    if (as_folder || part != path.end()) place = OpenOnDisk(on_disk);
  }
  std::filesystem::path inside;
  for (; part != path.end(); ++part) inside /= *part;
  for (const std::filesystem::path& name : inside.lexically_normal()) {
    if (place && !name.empty() && name != ".") place = StepInto(*place, name);
  }
  return place && as_folder ? AsFolder(*place) : place;
}

ArchiveMemberPtr MemberAt(const std::optional<PlaceInArchive>& place) {
  return place ? ArchiveMemberPtr(place->in, &place->member()) : nullptr;
}

}  // namespace

bool HasArchiveEnding(const std::filesystem::path& path) {
  return std::ranges::count(kArchiveEndings, InLowerCase(path.extension().string())) > 0;
}

ArchiveMemberPtr FindInArchive(const std::filesystem::path& path) {
  return MemberAt(Locate(path, /*as_folder=*/false));
}

ArchiveMemberPtr FindFolderInArchive(const std::filesystem::path& path) {
  return MemberAt(Locate(path, /*as_folder=*/true));
}

}  // namespace haltere
