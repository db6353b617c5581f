#include "haltere/estimator/smoother/batch_solver.h"

#include <algorithm>

#include <glog/logging.h>

#include "haltere/estimator/smoother/batch_landmarks.h"
#include "haltere/estimator/smoother/inertial_batch.h"
#include "haltere/estimator/smoother/visual_batch.h"

namespace haltere {
namespace {

BandSystem SystemFor(const Batch& batch) {
  std::vector<bool> is_hub(batch.states.size());
  for (std::size_t i = 0; i < is_hub.size(); ++i) is_hub[i] = batch.keyframes[i].is_hub;
  int reach = 0;
  for (const BatchLandmark& landmark : batch.landmarks) {
    int first = static_cast<int>(is_hub.size());
    int last = 0;
    for (const BatchObservation& seen : landmark.observations) {
      if (is_hub[seen.keyframe]) continue;
      first = std::min(first, seen.keyframe);
      last = std::max(last, seen.keyframe);
    }
    reach = std::max(reach, last - first);
  }
  return {is_hub, reach};
}

void Recalibrate(const Correction& correction, Batch& batch) {
  batch.correction = correction;
  batch.rig.Set(correction);
  CorrectBearings(batch);
}

// The unknowns, as they were before a step.
class BatchValues {
 public:
  explicit BatchValues(const Batch& batch) : states_(batch.states), correction_(batch.correction) {
    for (const BatchLandmark& landmark : batch.landmarks)
      points_.push_back(landmark.point.parameters);
  }

  void Restore(Batch& batch) const {
    batch.states = states_;
    for (std::size_t i = 0; i < points_.size(); ++i)
      batch.landmarks[i].point.parameters = points_[i];
    Recalibrate(correction_, batch);
  }

 private:
  std::vector<NavState> states_;
  Correction correction_;
  std::vector<Vec3> points_;
};

void StepBatch(const BandSystem& system, const Correction& sigmas, Batch& batch) {
  for (int keyframe = 0; keyframe < std::ssize(batch.states); ++keyframe) {
    Vec<NavState::kSize> step;
    step << system.StepOf<6>(system.PoseOf(keyframe)),
        system.StepOf<9>(BandSystem::MotionOf(keyframe));
    batch.states[keyframe] = batch.states[keyframe].Plus(step);
  }
  const Correction step = system.StepOf<CorrectionAt::kSize>(system.CorrectionFrom(0));
  Recalibrate(batch.correction + (sigmas.array() > 0).select(step, 0), batch);
}

}  // namespace

void SolveBatch(const BatchSolveSettings& settings, Batch& batch) {
  // Tracks can be better than this, but no lens model is.
  constexpr double kLeastSigmaPx = 0.1;
  // Nearly Gauss-Newton: damping would stall the scale and the slow drift.
  constexpr double kLeastDamping = 1e-12;
  constexpr double kDampingGrowth = 100;
  constexpr double kConvergedShare = 1e-3;
  constexpr int kMostFailures = 5;
  CorrectBearings(batch);
  batch.pixel_sigma_px = std::max(kLeastSigmaPx, MeasureSigmaPx(batch));
  BandSystem system = SystemFor(batch);
  VisualBatch visual(batch, settings.trust_revisits);
  const InertialBatch inertial(batch, settings);
  double cost = visual.Cost(batch) + inertial.Evaluate(batch, nullptr);
  double damping = kLeastDamping;
  for (int steps = 0, failures = 0; steps < settings.iterations && failures < kMostFailures;) {
    system.Clear();
    visual.AddTo(batch, damping, system);
    inertial.Evaluate(batch, &system);
    const BatchValues before(batch);
    double decrease = -HUGE_VAL;
    if (system.Solve(damping)) {
      visual.BackSubstitute(system, batch);
      StepBatch(system, settings.correction_sigmas, batch);
      decrease = cost - visual.Cost(batch) - inertial.Evaluate(batch, nullptr);
    }
    VLOG(1) << batch.states.size() << " keyframes, " << batch.landmarks.size() << " landmarks at "
            << batch.pixel_sigma_px << " px: cost " << cost << " falls by " << decrease;
    if (decrease > 0) {
      ++steps;
      cost -= decrease;
      damping = std::max(kLeastDamping, damping / kDampingGrowth);
    } else {
      ++failures;
      before.Restore(batch);
      damping *= kDampingGrowth;
    }
    if (std::abs(decrease) <= kConvergedShare * cost) return;
  }
}

}  // namespace haltere
