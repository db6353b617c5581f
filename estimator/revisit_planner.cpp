#include "haltere/estimator/revisit_planner.h"

#include <limits>
#include <utility>

namespace haltere {
namespace {

// Views within this time of each other find a place's patches with much the same errors.
constexpr TimeNs kRevisitSpacingNs = 1'000'000'000;
// How far the map's scale at one place may be off that at the next.
constexpr double kLengthShare = 0.05;

// The back end's own tracks lead from such a place to here. Its first depths would only add their
// errors, which grow with the baseline.
bool IsBeingLeft(const LoopCloser& closer, const Revisit& revisit, TimeNs t_ns) {
  constexpr double kLongestTrackS = 20;
  constexpr double kNearShareOfDepth = 0.25;
  const Place& place = closer.atlas()[revisit.place];
  return revisit.place >= closer.stretch().first_place &&
         ToSeconds(t_ns - place.t_ns) < kLongestTrackS &&
         revisit.T_place_cam.mean.position.norm() > kNearShareOfDepth * place.depth_m;
}

// Turns a length at the place into one in the back end's units.
double ScaleAt(const LoopCloser& closer, std::size_t place) {
  return std::exp(closer.atlas()[place].T_map_place.log_scale - closer.T_map_odom().log_scale);
}

// From the IMU's pose at the place to its pose now. A place's points were triangulated from one
// short path, so their depths share errors that the fit cannot see.
UncertainPose MotionSince(const Place& place, const Revisit& revisit, double scale) {
  constexpr double kSharedDepthError = 0.02;
  UncertainPose T_place_cam = revisit.T_place_cam;
  const double sigma_m = kSharedDepthError * T_place_cam.mean.position.norm();
  T_place_cam.covariance.diagonal().head<3>().array() += sigma_m * sigma_m;
  T_place_cam.covariance.diagonal().tail<3>().array() += std::pow(sigma_m / place.depth_m, 2);
  T_place_cam.mean.position *= scale;
  T_place_cam.AddLengthError(kLengthShare);
  return T_place_cam.Between(place.T_place_imu.Inverse(), revisit.T_imu_cam.Inverse());
}

}  // namespace

std::map<std::size_t, Pose> RevisitPlanner::Estimates() const {
  std::map<std::size_t, Pose> estimates;
  for (const auto& [place, kept] : kept_) estimates[place] = long_range_.estimates.at(kept.key);
  return estimates;
}

void RevisitPlanner::Follow(const LoopCloser& closer, TimeNs t_ns) {
  const Atlas& atlas = closer.atlas();
  // A back end cannot take a factor back, so none may span a jump that could prove false.
  if (std::exchange(stretch_, closer.stretch().number) != stretch_) {
    while (!kept_.empty()) Release(kept_.begin()->first);
    known_places_ = closer.stretch().first_place;
  }
  for (const Revisit& revisit : closer.revisits()) {
    const std::size_t place = revisit.place;
    if (IsBeingLeft(closer, revisit, t_ns)) continue;
    const UncertainPose motion = MotionSince(atlas[place], revisit, ScaleAt(closer, place));
    std::optional<Key> unit = UnitAt(atlas, place);
    if (!kept_.contains(place)) {
      const std::optional<RelativePose> link = LinkFromKept(closer, place);
      kept_[place] = {link ? Add(link) : AddLoosely(motion.mean)};
      if (!link) unit.reset();
    }
    Kept& kept = kept_.at(place);
    if (kept.used_ns && t_ns - *kept.used_ns < kRevisitSpacingNs) continue;
    kept.used_ns = t_ns;
    long_range_.revisits.push_back({kept.key, motion, unit});
  }
  for (; known_places_ < atlas.size(); ++known_places_) kept_[known_places_] = {Add(std::nullopt)};

  long_range_.joint_covariance.reset();
  if (const auto anchor = closer.CorrectingPlace(); anchor && kept_.contains(*anchor)) {
    origin_ = anchor;
    long_range_.origin = kept_.at(*anchor).key;
  }
  while (kept_.size() > most_kept_) {
    const std::optional<std::size_t> place = MostCrowded(t_ns);
    if (!place) break;
    Release(*place);
  }
}

Key RevisitPlanner::Add(const std::optional<RelativePose>& link) {
  const Key key{added_count_++, 'k'};
  long_range_.additions.push_back({key, link});
  long_range_.estimates[key] = {};
  return key;
}

// For a place that no edges tie to a kept one. Its first match then only tells where it is.
Key RevisitPlanner::AddLoosely(const Pose& T_new_latest) {
  constexpr double kSigma = 0.3;  // m and rad
  const Key latest = Add(std::nullopt);
  Remove(latest);
  return Add(RelativePose{latest, {T_new_latest.Inverse(), kSigma * kSigma * Mat6::Identity()}});
}

void RevisitPlanner::Remove(Key key) {
  long_range_.removals.push_back(key);
  long_range_.estimates.erase(key);
}

void RevisitPlanner::Release(std::size_t place) {
  Remove(kept_.at(place).key);
  kept_.erase(place);
  if (origin_ != place) return;
  origin_.reset();
  long_range_.origin.reset();
}

// The error of the edges in between thus enters once, however often the place is matched.
std::optional<RelativePose> RevisitPlanner::LinkFromKept(const LoopCloser& closer,
                                                         std::size_t place) const {
  constexpr double kTiltSigmaRad = 1e-3;
  const Atlas& atlas = closer.atlas();
  const std::size_t first = closer.stretch().first_place;
  const auto is_goal = [&](std::size_t other) {
    return kept_.contains(other) && (other < first) == (place < first);
  };
  // The match itself has just made a loop edge, which the map does not fit yet.
  const auto chain = SurestChain(atlas.stored(), place, is_goal, /*through_loops=*/false);
  if (!chain) return std::nullopt;
  const Place& from = atlas[chain->to];
  const Placement T_from_to = from.T_map_place.Inverse() * atlas[place].T_map_place;
  const Vec3 variances = chain->T_from_to.Inverse().variances;
  UncertainPose link{{T_from_to.rotation(), ScaleAt(closer, chain->to) * T_from_to.position}};
  link.covariance.diagonal() << Vec3::Constant(variances[UncertainPlacement::kPosition]),
      Vec3::Constant(variances[UncertainPlacement::kYaw] + kTiltSigmaRad * kTiltSigmaRad);
  link.AddLengthError(kLengthShare);
  return {{kept_.at(chain->to).key,
           link.Between(from.T_place_imu.Inverse(), atlas[place].T_place_imu),
           UnitAt(atlas, chain->to)}};
}

// The kept place that was made nearest in time, among those far enough off to give a length.
std::optional<Key> RevisitPlanner::UnitAt(const Atlas& atlas, std::size_t place) const {
  constexpr double kLeastShareOfDepth = 0.1;
  if (!is_mono_) return std::nullopt;
  const auto position_of = [&](std::size_t index) {
    return atlas[index].T_map_place * atlas[index].T_place_imu.position;
  };
  std::optional<Key> unit;
  TimeNs least_ns = std::numeric_limits<TimeNs>::max();
  for (const auto& [other, kept] : kept_) {
    const double distance_m = (position_of(other) - position_of(place)).norm();
    const TimeNs apart_ns = std::abs(atlas[other].t_ns - atlas[place].t_ns);
    if (distance_m < kLeastShareOfDepth * atlas[place].depth_m || apart_ns >= least_ns) continue;
    unit = kept.key;
    least_ns = apart_ns;
  }
  return unit;
}

// Without it, the others are spread most evenly. The two ends stay, and so does a place that is
// being matched: its link would count again each time that it was taken up.
std::optional<std::size_t> RevisitPlanner::MostCrowded(TimeNs t_ns) const {
  std::optional<std::size_t> crowded;
  std::size_t least_gap = std::numeric_limits<std::size_t>::max();
  for (auto kept = std::next(kept_.begin()); std::next(kept) != kept_.end(); ++kept) {
    const std::optional<TimeNs>& used_ns = kept->second.used_ns;
    const std::size_t gap = std::next(kept)->first - std::prev(kept)->first;
    if (gap >= least_gap || kept->first == origin_ ||
        (used_ns && t_ns - *used_ns < 2 * kRevisitSpacingNs))
      continue;
    crowded = kept->first;
    least_gap = gap;
  }
  return crowded;
}

}  // namespace haltere
