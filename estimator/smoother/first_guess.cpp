#include "haltere/estimator/smoother/first_guess.h"

#include <algorithm>
#include <cmath>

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

class StateGuesser {
 public:
  StateGuesser(std::span<const RecordedKeyframe> keyframes, BatchSetup& setup)
      : keyframes_(keyframes), setup_(setup), states_(keyframes.size()) {}

  std::vector<NavState> GuessAll(bool share_frame) {
    const int count = static_cast<int>(keyframes_.size());

    while (!keyframes_[first_].causal) ++first_;
    last_ = first_ - 1;
    TakeCausalStretch({});
    while (last_ + 1 < count) {
      if (const std::optional<NavState>& causal = keyframes_[last_ + 1].causal) {
        // Each restart has its own origin and yaw.
        const Pose predicted = Predict(last_, last_ + 1).T_world_imu;
        const Pose& restarted = causal->T_world_imu;
        const Quat yaw =
            Exp(TwistAboutZ(predicted.rotation * restarted.rotation.conjugate()) * Vec3::UnitZ());
        TakeCausalStretch(share_frame ? Pose()
                                      : Pose{yaw, predicted.position - yaw * restarted.position});
      } else {
        Extend(last_, 1);
      }
    }
    while (first_ > 0) Extend(first_, -1);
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

  void TakeCausalStretch(const Pose& T_world_stretch) {
    for (const RecordedKeyframe& keyframe : keyframes_.subspan(last_ + 1)) {
      if (!keyframe.causal) return;
      ++last_;
      // The time offset has changed since the causal state was estimated.
      NavState& state = states_[last_] = Carry(*keyframe.causal, TimeOf(last_));
      state.T_world_imu = T_world_stretch * state.T_world_imu;
      state.v_world = T_world_stretch.rotation * state.v_world;
    }
  }

  // Moves one end of the guessed range outwards.
  void Extend(int& end, int direction) {
    const int known_end = end;
    const auto is_open = [this](int keyframe) {
      return keyframe >= 0 && keyframe < std::ssize(keyframes_) && !keyframes_[keyframe].causal;
    };
    for (; is_open(end + direction) &&
           std::abs(ToSeconds(TimeOf(end) - TimeOf(known_end))) < kGuessStrideS;
         end += direction) {
      states_[end + direction] = Predict(end, end + direction);
    }
    const int far_end =
        std::clamp(known_end - direction * (kSupportingKeyframes - 1), first_, last_);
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
  int first_ = 0;  // The keyframes from first_ to last_ have states.
  int last_ = 0;
};

}  // namespace

std::vector<NavState> GuessStates(std::span<const RecordedKeyframe> keyframes, bool share_frame,
                                  BatchSetup& setup) {
  return StateGuesser(keyframes, setup).GuessAll(share_frame);
}

}  // namespace haltere
