#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/letter_case.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/tables/repaired_rows.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

class ListedImages final : public CameraStream {
 public:
  ListedImages(const std::filesystem::path& list, std::filesystem::path folder)
      : folder_(std::move(folder)),
        rows_(TextTable(list, {{{Column::kStamp}, {Column::kFile}}, kFrameStamps}), FileName) {}

  std::optional<CameraRecord> Next() override {
    const auto row = rows_.Next();
    if (!row) return std::nullopt;
    ++given_;
    return CameraRecord{row->t_ns, folder_ / row->value};
  }

  // The table has been read some rows further.
  double FractionRead() const override {
    const auto lines = static_cast<double>(rows_.table().line_number());
    return rows_.table().FractionRead() * given_ / std::max(1.0, lines);
  }

  std::optional<std::string> Warning() const override { return rows_.Warning(); }
  std::optional<TimeNs> SoundUntilNs() const override { return rows_.sound_until_ns(); }

 private:
  static std::string FileName(const TextTable& table) {
    if (table.Text(1).empty()) table.Fail("the file name is missing");
    return std::string(table.Text(1));
  }

  std::filesystem::path folder_;
  RepairedRows<std::string> rows_;
  double given_ = 0;
};

class NamedImages final : public CameraStream {
 public:
  explicit NamedImages(std::filesystem::path folder) : folder_(std::move(folder)) {
    for (const std::filesystem::path& path : ListFolder(folder_)) {
      if (IsImageName(path) && ParseNumber(path.stem().string())) {
        images_.emplace_back(0, path.filename().string());
      }
    }
    std::ranges::sort(images_, {},
                      [](const auto& image) { return ParseNumber(StemOf(image.second)); });
    std::vector<std::string> stamps;
    for (const auto& image : images_) stamps.push_back(StemOf(image.second));
    const TimeUnit unit = ChooseTimeUnit(stamps, std::nullopt, kFrameStamps);
    for (auto& [t_ns, name] : images_) t_ns = StampOf(name, unit);
    std::ranges::sort(images_);
    RequireStamps(stamps);
  }

  std::optional<CameraRecord> Next() override {
    if (next_ == images_.size()) return std::nullopt;
    const auto& [t_ns, name] = images_[next_++];
    return CameraRecord{t_ns, folder_ / name};
  }

  double FractionRead() const override {
    return static_cast<double>(next_) / static_cast<double>(images_.size());
  }

 private:
  static std::string StemOf(const std::string& name) { return name.substr(0, name.rfind('.')); }

  static bool IsImageName(const std::filesystem::path& path) {
    const std::string ending = InLowerCase(path.extension().string());
    return ending == ".png" || ending == ".jpg" || ending == ".jpeg" || ending == ".pgm" ||
           ending == ".ppm";
  }

  TimeNs StampOf(const std::string& name, TimeUnit unit) const {
    const std::optional<TimeNs> t_ns = ParseStamp(StemOf(name), unit);
    if (!t_ns) throw InputError((folder_ / name).string() + ": the name is too large for a stamp");
    return *t_ns;
  }

  void RequireStamps(const std::vector<std::string>& stamps) const {
    const auto fail = [&](std::string_view cause) {
      throw InputError(fmt::format(
          "{}: {}; name each image by its stamp, or list stamps and names in the camera's data.csv",
          folder_.string(), cause));
    };
    if (images_.empty()) fail("there is no data.csv, and no image is named by a stamp");
    const double span = *ParseNumber(stamps.back()) - *ParseNumber(stamps.front());
    if (stamps.size() > 1 && span == static_cast<double>(stamps.size() - 1)) {
      fail("the images are numbered, which says nothing of their times");
    }
    const auto twin = std::ranges::adjacent_find(images_, {}, [](auto& it) { return it.first; });
    if (twin != images_.end()) fail(fmt::format("another image has the stamp of {}", twin->second));
  }

  std::filesystem::path folder_;
  std::vector<std::pair<TimeNs, std::string>> images_;
  std::size_t next_ = 0;
};

}  // namespace

std::unique_ptr<CameraStream> OpenImages(const std::filesystem::path& list,
                                         const std::filesystem::path& folder) {
  if (PathExists(list)) return std::make_unique<ListedImages>(list, folder);
  return std::make_unique<NamedImages>(folder);
}

}  // namespace haltere
