#include "haltere/estimator/smoother/first_guess.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/track_lists.h"
#include "haltere/factors/preintegrator.h"

namespace haltere {
namespace {

constexpr double kGuessStrideS = 1;
constexpr int kSupportingKeyframes = 8;
constexpr double kSupportSigmaM = 0.03;
constexpr double kSupportSigmaRad = 0.01;

// The state at the start of the interval from which the IMU leads to `end`.
NavState PredictBackwards(const PreintegratedImu& imu, const NavState& end) {
  const double dt = imu.duration_s();
  NavState start = end;
  start.t_ns -= imu.duration_ns;
  start.T_world_imu.rotation *= imu.increments.rotation.conjugate();
  const NavState overshoot = imu.Predict(start);
  const Vec3 excess_velocity = overshoot.v_world - end.v_world;
  start.v_world -= excess_velocity;
  start.T_world_imu.position -=
      overshoot.T_world_imu.position - end.T_world_imu.position - excess_velocity * dt;
  return start;
}

// Successive keyframes that have states in one world frame.
struct Stretch {
  int first;
  int last;
};

class StateGuesser {
 public:
  StateGuesser(std::span<const RecordedKeyframe> keyframes, BatchSetup& setup)
      : keyframes_(keyframes), setup_(setup), states_(keyframes.size()) {}

  std::vector<NavState> GuessAll(bool share_frame) {
    const int count = static_cast<int>(keyframes_.size());
    Stretch known = TakeCausalStretch(0).value();
    while (known.first > 0) Extend(known, 0);
    while (std::optional<Stretch> next = TakeCausalStretch(known.last + 1)) {
      // A guess that crossed a pause or a blind spell would be far from the other side.
      const int seam = WeakestLink(known.last, next->first);
      while (known.last < seam) Extend(known, seam);
      while (next->first > seam + 1) Extend(*next, seam + 1);
      if (!share_frame) Attach(*next);
      known = *next;
    }
    while (known.last < count - 1) Extend(known, count - 1);
    return std::move(states_);
  }

 private:
  TimeNs TimeOf(int keyframe) const { return setup_.TimeOf(keyframes_[keyframe].tracks.t_ns); }

  NavState Carry(const NavState& state, TimeNs t_ns) const {
    const auto [from_ns, to_ns] = std::minmax(state.t_ns, t_ns);
    const PreintegratedImu imu = Preintegrate(setup_.imu.Between(from_ns, to_ns),
                                              setup_.rig.current().imu_noise, state.bias);
    return t_ns > state.t_ns ? imu.Predict(state) : PredictBackwards(imu, state);
  }

  NavState Predict(int from, int to) const { return Carry(states_[from], TimeOf(to)); }

  std::optional<Stretch> TakeCausalStretch(int from) {
    std::optional<Stretch> stretch;
    for (int keyframe = from; keyframe < std::ssize(keyframes_); ++keyframe) {
      const std::optional<NavState>& causal = keyframes_[keyframe].causal;
      if (!causal && stretch) break;
      if (!causal) continue;
      // The time offset has changed since the causal state was estimated.
      states_[keyframe] = Carry(*causal, TimeOf(keyframe));
      stretch = {stretch ? stretch->first : keyframe, keyframe};
    }
    return stretch;
  }

  // The keyframe that shares the fewest tracks with the next, and of those the longest before it.
  int WeakestLink(int first, int last) const {
    std::vector<std::pair<int, TimeNs>> strengths;
    for (int keyframe = first; keyframe < last; ++keyframe) {
      const TrackedFrame& from = keyframes_[keyframe].tracks;
      const TrackedFrame& to = keyframes_[keyframe + 1].tracks;
      strengths.emplace_back(CountSharedFeatures(from, to), from.t_ns - to.t_ns);
    }
    return first + static_cast<int>(std::ranges::min_element(strengths) - strengths.begin());
  }

  // Each restart has its own origin and yaw. This gives it those to which the IMU leads. Across a
  // pause it leads nowhere, and the causal run's motion prior stands.
  void Attach(const Stretch& stretch) {
    if (!setup_.IsPause(TimeOf(stretch.first - 1), TimeOf(stretch.first))) {
      const Pose predicted = Predict(stretch.first - 1, stretch.first).T_world_imu;
      const Pose own = states_[stretch.first].T_world_imu;
      const Quat yaw =
          Exp(TwistAboutZ(predicted.rotation * own.rotation.conjugate()) * Vec3::UnitZ());
      T_world_causal_ = {yaw, predicted.position - yaw * own.position};
    }
    for (int keyframe = stretch.first; keyframe <= stretch.last; ++keyframe) {
      NavState& state = states_[keyframe];
      state.T_world_imu = T_world_causal_ * state.T_world_imu;
      state.v_world = T_world_causal_.rotation * state.v_world;
    }
  }

  // Moves one end of the stretch a stride towards the keyframe `goal`.
  void Extend(Stretch& stretch, int goal) {
    const int direction = goal > stretch.last ? 1 : -1;
    int& end = direction > 0 ? stretch.last : stretch.first;
    const int known_end = end;
    const int far_end =
        std::clamp(end - direction * (kSupportingKeyframes - 1), stretch.first, stretch.last);
    for (; end != goal && std::abs(ToSeconds(TimeOf(end) - TimeOf(known_end))) < kGuessStrideS;
         end += direction)
      states_[end + direction] = Predict(end, end + direction);
    const auto [low, high] = std::minmax(end, far_end);
    const std::size_t count = high - low + 1;
    Vec6 sigmas;
    sigmas << Vec3::Constant(kSupportSigmaM), Vec3::Constant(kSupportSigmaRad);
    // The second round triangulates with the poses of the first.
    for (int round = 0; round < 2; ++round) {
      Bundle part =
          MakeBatch(setup_, keyframes_.subspan(low, count), std::span(states_).subspan(low, count));
      for (int known = far_end; known != known_end + direction; known += direction)
        SetPosePrior(part, known - low, sigmas);
      SolveBatch(part, 4, setup_);
      for (int frame = 0; frame < part.frames(); ++frame) states_[low + frame] = part.state(frame);
    }
  }

  std::span<const RecordedKeyframe> keyframes_;
  BatchSetup& setup_;
  std::vector<NavState> states_;
  Pose T_world_causal_;  // For the latest stretch.
};

}  // namespace

std::vector<NavState> GuessStates(std::span<const RecordedKeyframe> keyframes, bool share_frame,
                                  BatchSetup& setup) {
  return StateGuesser(keyframes, setup).GuessAll(share_frame);
}

}  // namespace haltere
