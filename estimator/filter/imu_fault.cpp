#include "haltere/estimator/filter/imu_fault.h"

namespace haltere {
namespace {

// Of the landmarks that the first camera sees; 1 if they are too few to tell.
double ShareThroughGate(const KalmanFilter& filter, const ObservedFrame& frame,
                        const VisualModel& model) {
  constexpr int kFewestLandmarks = 10;
  const CloneCameras cameras(filter.state());
  int seen = 0;
  int passed = 0;
  for (std::size_t i = 0; i < filter.state().landmarks.size(); ++i) {
    const CloneObservation* observation = FindObservation(frame, filter.state().landmarks[i].id, 0);
    if (observation == nullptr) continue;
    ++seen;
    const ResidualBlock block = LandmarkResidual(filter.state(), cameras, i, *observation, model);
    if (block.PassesGate(filter.covariance(), 2)) ++passed;
  }
  return seen < kFewestLandmarks ? 1 : static_cast<double>(passed) / seen;
}

void CloneWithFault(KalmanFilter& filter, const FrameTiming& timing, double size) {
  constexpr double kShiftM = 0.2;
  constexpr double kTurnRad = 0.05;
  constexpr double kSpeedMps = 0.5;
  Vec<NavState::kSize> sigmas;
  sigmas << Vec3::Constant(kShiftM), Vec3::Constant(kTurnRad), Vec3::Constant(kSpeedMps),
      Vec6::Zero();
  filter.LoosenNewestClone(size * sigmas, timing);
}

}  // namespace

ImuFault AllowForImuFault(KalmanFilter& filter, const ObservedFrame& frame,
                          const FrameTiming& timing, const VisualModel& model) {
  constexpr double kContradictingShare = 0.4;
  constexpr double kAgreeingShare = 0.7;
  constexpr double kGrossSize = 1;
  if (ShareThroughGate(filter, frame, model) > kContradictingShare) return ImuFault::kNone;
  for (const double size : {0.02, 0.15, kGrossSize}) {
    KalmanFilter trial = filter;
    CloneWithFault(trial, timing, size);
    UpdateWithCamera(trial, frame, 0, model);
    if (ShareThroughGate(trial, frame, model) > kAgreeingShare) {
      CloneWithFault(filter, timing, size);
      return size == kGrossSize ? ImuFault::kGross : ImuFault::kSlight;
    }
  }
  return ImuFault::kNone;
}

}  // namespace haltere
