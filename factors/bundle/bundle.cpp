#include "haltere/factors/bundle/bundle.h"

#include "haltere/core/quantile.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/factors/rest_factor.h"

namespace haltere {

Bundle::Bundle(CorrectedRig corrected, const BundleSettings& weights, const Correction& correction)
    : rig(std::move(corrected)), settings(weights) {
  rig.layout().AddVariables(
      correction.size() > 0 ? correction : Correction::Zero(rig.layout().size()), graph.values);
}

NavState Bundle::state(int frame) const {
  const StateKeys keys = KeysOf(frame);
  return StateAt(graph.values[keys.pose].coordinates.data(),
                 graph.values[keys.motion].coordinates.data(), keyframes[frame].t_ns);
}

Keyframe& Bundle::AddKeyframe(const TrackedFrame& tracks, const NavState& state,
                              const ImuBuffer& imu, TimeNs first_stamp_ns) {
  const TimeNs stamp_ns = tracks.t_ns;
  AddState(KeysOf(frames()), state, graph.values);
  const ImuSample reading = imu.At(state.t_ns);
  const FrameTiming timing =
      TimingOf(state, reading, ToSeconds(state.t_ns - stamp_ns),
               ToSeconds(stamp_ns - first_stamp_ns), LagsOf(tracks, rig.current(), state, imu));
  return keyframes.emplace_back(
      Keyframe{stamp_ns, state.t_ns, timing, reading, std::vector<ImagePtr>(cameras())});
}

void Bundle::AddImuFactor(const ImuBuffer& imu, const ImuNoise& noise,
                          const PreintegratedImu* integrated) {
  const NavState start = state(frames() - 2);
  KeyframeInterval& interval = keyframes.back().interval;
  interval = {imu.Between(start.t_ns, keyframes.back().t_ns), noise, excitation};
  interval.factor = MakeImuFactor(
      frames() - 1, excitation.Denoise(integrated != nullptr
                                           ? *integrated
                                           : Preintegrate(interval.readings, noise, start.bias)));
  graph.factors.push_back(interval.factor);
}

void Bundle::AddRestFactors(double speed_sigma_mps) {
  const int end = frames() - 1;
  const double duration_s = ToSeconds(keyframes[end].t_ns - keyframes[end - 1].t_ns);
  graph.factors.push_back(
      MakeStillPoseFactor(KeysOf(end - 1).pose, KeysOf(end).pose, duration_s, speed_sigma_mps));
  graph.factors.push_back(MakeZeroVelocityFactor(KeysOf(end), speed_sigma_mps));
}

std::shared_ptr<const ImuFactor> Bundle::MakeImuFactor(int frame,
                                                       const PreintegratedImu& imu) const {
  return std::make_shared<const ImuFactor>(KeysOf(frame - 1), KeysOf(frame),
                                           rig.layout().Gains().key, imu, rig.given_gains(),
                                           settings.imu_loss);
}

void Bundle::DropOldest() {
  ++first_index;
  keyframes.erase(keyframes.begin());
  keyframes.front().interval = {};
  std::erase_if(landmarks, [](const Landmark& landmark) { return landmark.anchor.frame == 0; });
  for (Landmark& landmark : landmarks) {
    --landmark.anchor.frame;
    for (Observation& observation : landmark.observations) --observation.view.frame;
  }
}

std::optional<Observation> Observe(const Bundle& bundle, const View& view,
                                   const FrameTiming& timing, const Feature& feature,
                                   double inverse_depth) {
  const Vec2& pixel = feature.pixel;
  const CameraCalibration& camera = bundle.sensor(view.camera);
  const Vec2 compensated =
      CompensateRollingShutter(camera, timing.Of(view.camera), pixel, inverse_depth);
  const auto measured = MeasuredBearing::FromPixel(camera.model, compensated);
  if (!measured) return std::nullopt;
  Observation observation{view, *measured, pixel, (pixel - compensated).cast<float>()};
  observation.TakeSigmaAndDepth(feature);
  return observation;
}

double DriftWeight(const Bundle& bundle, const View& anchor, const Observation& observation) {
  const double age_s = ToSeconds(bundle.keyframes[observation.view.frame].t_ns -
                                 bundle.keyframes[anchor.frame].t_ns);
  return 1 /
         (1 + age_s * std::pow(bundle.settings.track_drift_px / bundle.SigmaPx(observation), 2));
}

DepthGuess TypicalDepth(const Bundle& bundle) {
  constexpr double kRoomInverseDepth = 0.3;
  std::vector<double> known;
  for (const Landmark& landmark : bundle.landmarks) {
    if (landmark.point.inverse_depth() > 3 * landmark.inverse_depth_sigma)
      known.push_back(landmark.point.inverse_depth());
  }
  if (known.empty()) return {kRoomInverseDepth, kRoomInverseDepth};
  const double median = Median(std::move(known));
  return {median, std::max(median, kRoomInverseDepth)};
}

}  // namespace haltere
