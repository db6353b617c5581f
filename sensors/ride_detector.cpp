#include "haltere/sensors/ride_detector.h"

#include <algorithm>

namespace haltere {

void RideDetector::Add(TimeNs t_ns, const Vec3& v_solved, const Vec3& v_predicted,
                       bool is_unexplained) {
  constexpr double kMemoryS = 2;
  constexpr double kLeastSpeedMps = 0.4;
  constexpr double kMostShareOfOne = 0.55;  // A blow is over within one solve.
  constexpr double kStoppedShare = 0.4;
  const Vec3 unseen_change = is_unexplained ? Vec3(v_predicted - v_solved) : Vec3::Zero();
  if (since_ns_) {
    v_vehicle_ += unseen_change;
    top_speed_mps_ = std::max(top_speed_mps_, v_vehicle_.norm());
    if (v_vehicle_.norm() < kStoppedShare * top_speed_mps_) since_ns_.reset();
    // The rest of the braking is no new ride.
    recent_ = {{t_ns + ToNanoseconds(kMemoryS), v_solved, Vec3::Zero()}};
    return;
  }
  if (!recent_.empty() && t_ns <= recent_.back().t_ns) return;
  if (is_unexplained && agreed_s_ < kMemoryS) Distrust();
  if (!is_unexplained && !recent_.empty()) agreed_s_ += ToSeconds(t_ns - recent_.back().t_ns);
  recent_.push_back({t_ns, v_solved, unseen_change});
  while (ToSeconds(t_ns - recent_.front().t_ns) > kMemoryS) recent_.pop_front();
  Vec3 sum = Vec3::Zero();
  double lengths = 0;
  double largest = 0;
  for (const Solve& solve : recent_) {
    sum += solve.unseen_change;
    lengths += solve.unseen_change.norm();
    largest = std::max(largest, solve.unseen_change.norm());
  }
  const bool is_steady = sum.norm() > std::max(0.9 * lengths, largest / kMostShareOfOne);
  // With a wrong scale, the view shows a part of the push.
  const bool is_unseen = (v_solved - recent_.front().v_solved).dot(sum) < sum.squaredNorm() / 2;
  if (agreed_s_ < kMemoryS || sum.norm() < kLeastSpeedMps || !is_steady || !is_unseen) return;
  since_ns_ = std::ranges::find_if(recent_, [](const Solve& solve) {
                return !solve.unseen_change.isZero(0);
              })->t_ns;
  v_vehicle_ = sum;
  top_speed_mps_ = sum.norm();
}

}  // namespace haltere
