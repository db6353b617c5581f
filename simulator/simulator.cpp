#include "haltere/simulator/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "haltere/simulator/image_sensor.h"
#include "haltere/simulator/renderer.h"
#include "haltere/simulator/sensor_faults.h"
#include "haltere/simulator/track_simulator.h"

namespace haltere {
namespace {

const SimulatorOptions& ValidatedSimulation(const SimulatorOptions& options) {
  ValidateOptions(options);
  options.CheckAgainstFiles();
  return options;
}

}  // namespace

// Slow to build, and of no use for tracks.
struct Simulator::Graphics {
  explicit Graphics(const SimulatedWorld& world) : texture(world.options.seed) {
    for (int camera = 0; camera < world.CameraCount(); ++camera) {
      renderers.emplace_back(world, texture, camera);
    }
  }

  SceneTexture texture;
  std::vector<Renderer> renderers;
};

Simulator::Simulator(const SimulatorOptions& options)
    : world_(ValidatedSimulation(options)), given_calibration_(GivenCalibration(options)) {
  SimulateImu();
  SpoilImu(options.imu, kSimulationStartNs, imu_);
  Random random(options.seed, RandomStream::kStamps);
  const double jitter_s = std::min(options.stamp_jitter_s, 0.4 / options.frame_rate_hz);
  for (int i = 0; i / options.frame_rate_hz < options.duration_s; ++i) {
    const TimeNs t_cam_ns =
        kSimulationStartNs +
        ToNanoseconds(i / options.frame_rate_hz + random.Uniform(-jitter_s, jitter_s) -
                      options.clock_drift * i / options.frame_rate_hz / (1 + options.clock_drift)) -
        ToNanoseconds(true_calibration().time_offset_s);
    if (!world_.MissesImage(0, SecondsOfFrame(t_cam_ns))) frame_times_ns_.push_back(t_cam_ns);
  }
}

Simulator::~Simulator() = default;

void Simulator::SimulateImu() {
  const SimulatedImuOptions& imu = options().imu;
  Random random(options().seed, RandomStream::kImu);
  const double white = imu.noise_scale * std::sqrt(imu.rate_hz);
  const double walk = imu.random_walk_scale / std::sqrt(imu.rate_hz);
  const ImuIntrinsics& intrinsics = true_calibration().imu_intrinsics;
  ImuBias bias{imu.gyro_bias_radps * random.Direction(), imu.accel_bias_mps2 * random.Direction()};
  for (int i = 0; (i - 1) / imu.rate_hz < options().duration_s; ++i) {
    const TimeNs elapsed_ns = ToNanoseconds(i / imu.rate_hz);
    const Kinematics motion = world_.trajectory.At(ToSeconds(elapsed_ns));
    const Vec3 specific_force_imu = motion.T_world_imu.rotation.conjugate() *
                                    (motion.acceleration_world + kGravity * Vec3::UnitZ());
    ImuSample sample{kSimulationStartNs + elapsed_ns,
                     intrinsics.gyro * motion.angular_velocity_imu + bias.gyro,
                     intrinsics.accel * specific_force_imu + bias.accel};
    sample.gyro += intrinsics.gyro_by_accel * specific_force_imu;
    sample.gyro += white * imu.noise.gyro_density * random.NormalVector<3>();
    sample.accel += white * imu.noise.accel_density * random.NormalVector<3>();
    if (!imu.gap.Contains(i / imu.rate_hz)) imu_.push_back(sample);
    true_states_.push_back({sample.t_ns, motion.T_world_imu, motion.v_world, bias});
    bias.gyro += walk * imu.noise.gyro_random_walk * random.NormalVector<3>();
    bias.accel += walk * imu.noise.accel_random_walk * random.NormalVector<3>();
  }
}

NavState Simulator::TrueState(TimeNs t_ns) const {
  const Kinematics motion = world_.trajectory.At(ToSeconds(t_ns - kSimulationStartNs));
  const auto next = std::ranges::lower_bound(true_states_, t_ns, {}, &NavState::t_ns);
  const ImuBias& bias = next == true_states_.end() ? true_states_.back().bias : next->bias;
  return {t_ns, motion.T_world_imu, motion.v_world, bias};
}

NavState Simulator::TrueStateOfFrame(TimeNs t_cam_ns) const {
  return TrueState(kSimulationStartNs + ToNanoseconds(SecondsOfFrame(t_cam_ns)));
}

double Simulator::SecondsOfFrame(TimeNs t_cam_ns) const {
  const double t_s =
      ToSeconds(t_cam_ns + ToNanoseconds(true_calibration().time_offset_s) - kSimulationStartNs) *
      (1 + options().clock_drift);
  const double rate_hz = options().frame_rate_hz;
  return options().stamp_jitter_s > 0 ? std::round(t_s * rate_hz) / rate_hz : t_s;
}

double Simulator::SecondsShownAt(double t_s) const {
  constexpr double kOtherViewS = 100;
  if (world_.HasFault(FrameFault::kFrozen, t_s)) return options().faulty_frames.start_s;
  return world_.HasFault(FrameFault::kWrongView, t_s) ? t_s + kOtherViewS : t_s;
}

SimulatedTracks Simulator::Tracks() const {
  TrackSimulator tracker(world_);
  SimulatedTracks tracks;
  double last_s = 0;
  for (const TimeNs t_ns : frame_times_ns_) {
    const double t_s = SecondsShownAt(SecondsOfFrame(t_ns));
    if (std::abs(t_s - std::exchange(last_s, t_s)) > 1.5 / options().frame_rate_hz)
      tracker.LoseAllTracks();
    tracks.frames.push_back({t_ns, tracker.Track(t_s)});
  }
  tracks.points_world = tracker.points_world();
  AddFixedFeatures(options(), world_.calibration.cameras[0].model, std::ssize(tracks.points_world),
                   tracks.frames);
  return tracks;
}

const Simulator::Graphics& Simulator::graphics() const {
  std::call_once(graphics_built_, [this] { graphics_ = std::make_unique<Graphics>(world_); });
  return *graphics_;
}

Frame Simulator::Render(TimeNs t_cam_ns) const {
  const double t_s = SecondsOfFrame(t_cam_ns);
  Frame frame{t_cam_ns};
  for (int camera = 0; camera < world_.CameraCount(); ++camera) {
    if (world_.MissesImage(camera, t_s)) continue;
    frame.images[camera] = std::make_shared<Image>(
        ExposeImage(world_, camera, t_s, graphics().renderers[camera].Render(SecondsShownAt(t_s))));
  }
  return frame;
}

std::vector<MapPoint> Simulator::Cloud(double spacing_m, const ScanFaults& faults) const {
  return SampleScene(world_.scene, graphics().texture, spacing_m, options().seed, faults);
}

}  // namespace haltere
