#include "haltere/datasets/camera_stream.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "haltere/datasets/input_file.h"
#include "haltere/datasets/tables/repaired_rows.h"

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
    std::error_code unreadable;
    for (std::filesystem::directory_iterator entry(folder_, unreadable), end; entry != end;
         entry.increment(unreadable)) {
      const std::filesystem::path& path = entry->path();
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
    std::string ending = path.extension().string();
    for (char& letter : ending) letter = static_cast<char>(letter | 0x20);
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

class TrackRows final : public CameraStream {
 public:
  explicit TrackRows(const std::filesystem::path& path)
      : table_(
            path,
            {{{Column::kStamp}, {Column::kTrackId}, {Column::kPixel, 'u'}, {Column::kPixel, 'v'}},
             kFrameStamps}) {
    Advance();
  }

  std::optional<CameraRecord> Next() override {
    if (!row_ns_) return std::nullopt;
    CameraRecord record{*row_ns_};
    for (; row_ns_ == record.t_ns; Advance()) {
      const bool marks_empty_frame =
          table_.Text(1).empty() && table_.Text(2).empty() && table_.Text(3).empty();
      if (!marks_empty_frame) InsertFeature(record.features);
    }
    return record;
  }

  double FractionRead() const override { return table_.FractionRead(); }

 private:
  void Advance() {
    const std::optional<TimeNs> previous_ns = std::exchange(row_ns_, std::nullopt);
    if (!table_.NextRow()) return;
    row_ns_ = table_.Stamp();
    if (previous_ns && *row_ns_ < *previous_ns) {
      table_.Fail(fmt::format("stamp {} is before the previous one, {}; sort the rows by time",
                              *row_ns_, *previous_ns));
    }
  }

  void InsertFeature(std::vector<Feature>& features) const {
    constexpr std::size_t kMaxFeatures = 100'000;
    table_.RequireColumns();
    const Feature feature{table_.Integer(1), {table_.Number(2), table_.Number(3)}};
    const auto place = std::ranges::lower_bound(features, feature.id, {}, &Feature::id);
    if (place != features.end() && place->id == feature.id) {
      table_.Fail(fmt::format("track {} appears twice in this frame", feature.id));
    }
    if (features.size() == kMaxFeatures) {
      table_.Fail(fmt::format("a frame may have at most {} tracks", kMaxFeatures));
    }
    features.insert(place, feature);
  }

  TextTable table_;
  std::optional<TimeNs> row_ns_;  ///< Of the row that is read but not yet used.
};

}  // namespace

std::unique_ptr<CameraStream> OpenCameraStream(const Sequence& sequence, int camera) {
  if (sequence.HoldsTracks()) return std::make_unique<TrackRows>(sequence.Tracks(camera));
  if (!PathExists(sequence.ImageList(camera))) {
    return std::make_unique<NamedImages>(sequence.ImageFolder(camera));
  }
  return std::make_unique<ListedImages>(sequence.ImageList(camera), sequence.ImageFolder(camera));
}

}  // namespace haltere
