#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/tables/text_table.h"

namespace haltere {
namespace {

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
  bool has_whole_row_ = false;
  std::optional<std::string> warning_;
  std::optional<TimeNs> cut_ns_;
};

}  // namespace

std::unique_ptr<CameraStream> OpenTracks(const std::filesystem::path& file) {
  return std::make_unique<TrackRows>(file);
}

}  // namespace haltere
