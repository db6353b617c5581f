#pragma once

#include <map>

#include "haltere/estimator/long_range_poses.h"
#include "haltere/places/loop_closer.h"

namespace haltere {

/// Chooses the places whose poses the back end keeps, and turns their matches into its factors. See
/// docs/places.md.
class RevisitPlanner {
 public:
  RevisitPlanner(int most_kept, bool is_mono) : most_kept_(most_kept), is_mono_(is_mono) {}

  LongRangePoses& long_range() { return long_range_; }
  /// The back end's estimate of the IMU's pose at each place that it keeps.
  std::map<std::size_t, Pose> Estimates() const;

  /// The place of `long_range().origin`, unless that is of an earlier stretch.
  std::optional<std::size_t> OriginIn(const Stretch& stretch) const {
    return stretch_ == stretch.number ? origin_ : std::nullopt;
  }

  /// Takes the places that were made and the matches that were found at the latest solve.
  void Follow(const LoopCloser& closer, TimeNs t_ns);
  /// The back end is gone, and its variables with it.
  void Forget() {
    long_range_ = {};
    kept_.clear();
    origin_.reset();
  }

 private:
  struct Kept {
    Key key;
    std::optional<TimeNs> used_ns = std::nullopt;  ///< Of its last factor.
  };

  Key Add(const std::optional<RelativePose>& link);
  void Remove(Key key);
  void Release(std::size_t place);
  std::optional<RelativePose> LinkFromKept(const LoopCloser& closer, std::size_t place) const;
  Key AddLoosely(const Pose& T_new_latest);
  std::optional<Key> UnitAt(const Atlas& atlas, std::size_t place) const;
  std::optional<std::size_t> MostCrowded(TimeNs t_ns) const;

  std::size_t most_kept_;
  bool is_mono_;
  LongRangePoses long_range_;
  std::map<std::size_t, Kept> kept_;
  std::optional<std::size_t> origin_;
  std::optional<int> stretch_;  ///< The number of the one that the kept poses belong to.
  std::size_t known_places_ = 0;
  std::int64_t added_count_ = 0;
};

}  // namespace haltere
