#pragma once

#include <deque>

#include "haltere/core/calibration.h"
#include "haltere/core/timed_warning.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// One camera's records, with its stamp shift added and its depth images beside them.
class CameraRecords {
 public:
  /// Stamps further apart than this never stand for one instant.
  static constexpr TimeNs kSameInstantNs = 10'000'000;
  /// Those nearer than this always do.
  static constexpr TimeNs kHarmlessNs = 1'000'000;

  CameraRecords(const Sequence& sequence, const Calibration& calibration, int camera);

  /// Null at the end.
  const CameraRecord* next() const { return ahead_.empty() ? nullptr : &ahead_.front(); }
  CameraRecord Take();

  /// How far from one of its stamps another may lie for the same instant: a third of its spacing.
  TimeNs same_instant_ns() const { return same_instant_ns_; }
  /// Whether nearly all of the first stamps of the slower of the two have a partner in the other.
  /// Call it before Take.
  bool KeepsPaceWith(CameraRecords& other);

  double FractionRead() const { return stream_->FractionRead(); }
  /// About what was repaired or missing so far. Times count from `origin_ns`.
  void AppendWarnings(TimeNs origin_ns, std::vector<TimedWarning>& warnings) const;

 private:
  void ReadAhead(std::size_t count);
  std::filesystem::path DepthAt(TimeNs stamp_ns);
  double ShareWithPartner(const CameraRecords& other) const;

  std::unique_ptr<CameraStream> stream_;
  TimeNs shift_ns_;
  std::deque<CameraRecord> ahead_;
  std::optional<TimeNs> last_read_ns_;
  TimeNs same_instant_ns_ = kSameInstantNs;
  std::filesystem::path depth_folder_;
  std::unique_ptr<CameraStream> depths_;  ///< May be null.
  std::optional<CameraRecord> next_depth_;
  int images_ = 0;
  int images_with_depth_ = 0;
};

}  // namespace haltere
