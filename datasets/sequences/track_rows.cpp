#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/letter_case.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/tables/text_table.h"

namespace haltere {
namespace {

constexpr std::size_t kUsualDepthColumn = 4;

TextTable TableOfTracks(const std::filesystem::path& path) {
  return {path,
          {{{Column::kStamp}, {Column::kTrackId}, {Column::kPixel, 'u'}, {Column::kPixel, 'v'}},
           kFrameStamps}};
}

class TrackRows final : public CameraStream {
 public:
  TrackRows(const std::filesystem::path& path, bool with_depth) : table_(TableOfTracks(path)) {
    if (with_depth) FindDepth();
    Advance();
  }

  std::optional<CameraRecord> Next() override {
    if (!row_ns_) return std::nullopt;
    CameraRecord record{*row_ns_};
    try {
      for (; row_ns_ == record.t_ns; Advance()) {
        const bool marks_empty_frame =
            table_.Text(1).empty() && table_.Text(2).empty() && table_.Text(3).empty();
        if (!marks_empty_frame) InsertFeature(record.features);
        has_whole_row_ = true;
      }
    } catch (const InputError& error) {
      // Whatever wrote the file may have been stopped in the middle of a row.
      if (!has_whole_row_ || table_.columns() >= 4 || table_.NextRow()) throw;
      warning_ = std::string(error.what()) + "; this last row is cut short, and was dropped";
      row_ns_.reset();
      cut_ns_ = record.t_ns;
    }
    return record;
  }

  double FractionRead() const override { return table_.FractionRead(); }
  std::optional<std::string> Warning() const override { return warning_; }
  std::optional<TimeNs> SoundUntilNs() const override { return cut_ns_; }

 private:
  void FindDepth() {
    const std::optional<std::size_t> named = table_.AddNamedColumn({Column::kDepth});
    depth_column_ = named.value_or(kUsualDepthColumn);
    const std::string unit = named ? table_.layout().units[*named] : "";
    metres_per_unit_ = unit == "mm" ? 1e-3 : unit == "cm" ? 1e-2 : 1;
  }

  // Sensors and programs mark a hole with nothing, 0, -1, nan or inf.
  double DepthM() const {
    constexpr double kNearestM = 1e-3;
    constexpr double kFarthestM = 1e4;
    if (!depth_column_) return 0;
    const std::string text = InLowerCase(table_.Text(*depth_column_));
    if (text.empty() || text.ends_with("nan") || text.ends_with("inf")) return 0;
    const double depth_m = metres_per_unit_ * table_.Number(*depth_column_);
    return depth_m >= kNearestM && depth_m <= kFarthestM ? depth_m : 0;
  }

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
    const Feature feature{table_.Integer(1), {table_.Number(2), table_.Number(3)}, DepthM()};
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
  std::optional<std::size_t> depth_column_;
  double metres_per_unit_ = 1;
  std::optional<TimeNs> row_ns_;  ///< Of the row that is read but not yet used.
  bool has_whole_row_ = false;
  std::optional<std::string> warning_;
  std::optional<TimeNs> cut_ns_;
};

}  // namespace

std::unique_ptr<CameraStream> OpenTracks(const std::filesystem::path& file, bool with_depth) {
  return std::make_unique<TrackRows>(file, with_depth);
}

bool TracksHaveDepth(const std::filesystem::path& file, bool may_be_unnamed) {
  constexpr int kRowsToTry = 1000;
  TextTable table = TableOfTracks(file);
  if (table.AddNamedColumn({Column::kDepth})) return true;
  if (!may_be_unnamed || table.layout().header.size() > kUsualDepthColumn) return false;
  for (int row = 0; row < kRowsToTry && table.NextRow(); ++row) {
    if (table.columns() > kUsualDepthColumn) return true;
  }
  return false;
}

}  // namespace haltere
