#include "haltere/datasets/sequences/camera_records.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {

CameraRecords::CameraRecords(const Sequence& sequence, const Calibration& calibration, int camera)
    : shift_ns_(ToNanoseconds(StampShiftS(calibration, camera))) {
  const int number = NumberOf(calibration.cameras, camera);
  const bool has_depth = calibration.cameras[camera].depth_sigma > 0;
  stream_ = sequence.HoldsTracks()
                ? OpenTracks(sequence.Tracks(number), has_depth)
                : OpenImages(sequence.ImageList(number), sequence.ImageFolder(number));
  if (has_depth && !sequence.HoldsTracks()) {
    depth_folder_ = sequence.DepthFolder(number);
    const std::filesystem::path data = depth_folder_ / "data";
    depths_ = OpenImages(depth_folder_ / "data.csv", PathExists(data) ? data : depth_folder_);
    next_depth_ = depths_->Next();
  }
  ReadAhead(1);
}

void CameraRecords::ReadAhead(std::size_t count) {
  while (ahead_.size() < count) {
    std::optional<CameraRecord> record = stream_->Next();
    if (!record) return;
    if (last_read_ns_)
      same_instant_ns_ =
          std::clamp((record->t_ns - *last_read_ns_) / 3, kHarmlessNs, same_instant_ns_);
    last_read_ns_ = record->t_ns;
    if (depths_) record->depth = DepthAt(record->t_ns);
    record->t_ns += shift_ns_;
    ahead_.push_back(std::move(*record));
  }
}

std::filesystem::path CameraRecords::DepthAt(TimeNs stamp_ns) {
  ++images_;
  while (next_depth_ && next_depth_->t_ns < stamp_ns - same_instant_ns_)
    next_depth_ = depths_->Next();
  if (!next_depth_ || next_depth_->t_ns > stamp_ns + same_instant_ns_) return {};
  ++images_with_depth_;
  return next_depth_->image;
}

CameraRecord CameraRecords::Take() {
  CameraRecord record = std::move(ahead_.front());
  ahead_.pop_front();
  ReadAhead(1);
  return record;
}

// Of its records that lie within the span of the other's. One if there are none.
double CameraRecords::ShareWithPartner(const CameraRecords& other) const {
  const TimeNs tolerance_ns = std::min(same_instant_ns_, other.same_instant_ns_);
  double within = 0;
  double paired = 0;
  for (const CameraRecord& record : ahead_) {
    const auto later =
        std::ranges::lower_bound(other.ahead_, record.t_ns - tolerance_ns, {}, &CameraRecord::t_ns);
    if (later == other.ahead_.end() || other.ahead_.front().t_ns > record.t_ns + tolerance_ns)
      continue;
    ++within;
    paired += later->t_ns <= record.t_ns + tolerance_ns ? 1 : 0;
  }
  return within > 0 ? paired / within : 1;
}

bool CameraRecords::KeepsPaceWith(CameraRecords& other) {
  constexpr std::size_t kRecords = 20;
  constexpr double kLeastShare = 0.8;
  ReadAhead(kRecords);
  other.ReadAhead(kRecords);
  return std::max(ShareWithPartner(other), other.ShareWithPartner(*this)) >= kLeastShare;
}

void CameraRecords::AppendWarnings(TimeNs origin_ns, std::vector<TimedWarning>& warnings) const {
  for (const CameraStream* stream : {stream_.get(), depths_.get()}) {
    if (const auto warning = stream != nullptr ? stream->Warning() : std::nullopt)
      warnings.push_back(WarningAt(*warning, stream->SoundUntilNs(), origin_ns - shift_ns_));
  }
  // A depth camera at a lower rate is no fault, and one that seldom fits is.
  constexpr int kMostImagesPerDepth = 10;
  if (kMostImagesPerDepth * images_with_depth_ < images_) {
    warnings.push_back({fmt::format(
        "{}: only {} of {} images have a depth image within {:.0f} ms of their stamp; stamp both "
        "by one clock",
        depth_folder_.string(), images_with_depth_, images_, 1e3 * ToSeconds(same_instant_ns_))});
  }
}

}  // namespace haltere
