#include "haltere/estimator/smoother/first_guess.h"

#include <algorithm>
#include <cmath>

#include "haltere/estimator/smoother/batch_landmarks.h"
#include "haltere/estimator/smoother/batch_solver.h"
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
  explicit StateGuesser(Batch& batch) : batch_(batch) {}

  void GuessAll(bool share_frame) {
    const int count = static_cast<int>(batch_.keyframes.size());
    batch_.states.resize(count);
    while (!batch_.keyframes[first_].causal) ++first_;
    last_ = first_ - 1;
    TakeCausalStretch({});
    while (last_ + 1 < count) {
      if (const std::optional<NavState>& causal = batch_.keyframes[last_ + 1].causal) {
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
  }

 private:
  TimeNs TimeOf(int keyframe) const {
    return batch_.TimeOf(batch_.keyframes[keyframe].tracks.t_ns);
  }

  NavState Carry(const NavState& state, TimeNs t_ns) const {
    const auto [from_ns, to_ns] = std::minmax(state.t_ns, t_ns);
    const PreintegratedImu imu = Preintegrate(batch_.imu->Between(from_ns, to_ns),
                                              batch_.calibration().imu_noise, state.bias);
    return t_ns > state.t_ns ? imu.Predict(state) : PredictBackwards(imu, state);
  }

  NavState Predict(int from, int to) const { return Carry(batch_.states[from], TimeOf(to)); }

  void TakeCausalStretch(const Pose& T_world_stretch) {
    for (const RecordedKeyframe& keyframe : batch_.keyframes.subspan(last_ + 1)) {
      if (!keyframe.causal) return;
      ++last_;
      // The time offset has changed since the causal state was estimated.
      NavState& state = batch_.states[last_] = Carry(*keyframe.causal, TimeOf(last_));
      state.T_world_imu = T_world_stretch * state.T_world_imu;
      state.v_world = T_world_stretch.rotation * state.v_world;
    }
  }

  // Moves one end of the guessed range outwards.
  void Extend(int& end, int direction) {
    const int known_end = end;
    const auto is_open = [this](int keyframe) {
      return keyframe >= 0 && keyframe < std::ssize(batch_.keyframes) &&
             !batch_.keyframes[keyframe].causal;
    };
    for (; is_open(end + direction) &&
           std::abs(ToSeconds(TimeOf(end) - TimeOf(known_end))) < kGuessStrideS;
         end += direction) {
      batch_.states[end + direction] = Predict(end, end + direction);
    }
    const int far_end =
        std::clamp(known_end - direction * (kSupportingKeyframes - 1), first_, last_);
    const auto [low, high] = std::minmax(end, far_end);
    Batch part{batch_.keyframes.subspan(low, high - low + 1), batch_.imu, batch_.rig,
               batch_.first_stamp_ns, batch_.correction};
    part.states.assign(batch_.states.begin() + low, batch_.states.begin() + high + 1);

    BatchSolveSettings settings{.iterations = 4};
    Vec6 weights;
    weights << Vec3::Constant(1 / kSupportSigmaM), Vec3::Constant(1 / kSupportSigmaRad);
    for (int known = far_end; known != known_end + direction; known += direction) {
      settings.tethers.push_back({known - low, weights});
    }
    GatherLandmarks(part);
    for (int round = 0; round < 2; ++round) {
      TriangulateLandmarks(part);
      SolveBatch(settings, part);
    }
    std::ranges::copy(part.states, batch_.states.begin() + low);
  }

  Batch& batch_;
  int first_ = 0;  // The keyframes from first_ to last_ have states.
  int last_ = 0;
};

}  // namespace

void GuessStates(Batch& batch, bool share_frame) { StateGuesser(batch).GuessAll(share_frame); }

}  // namespace haltere
