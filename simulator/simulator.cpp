#include "haltere/simulator/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "haltere/simulator/depth_sensor.h"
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
  ScheduleFrames();
}

void Simulator::ScheduleFrames() {
  const SimulatorOptions& chosen = options();
  for (int camera = 0; camera < world_.CameraCount(); ++camera) {
    Random random(chosen.seed, RandomStream::kStamps);
    const OtherViewOptions own =
        HasOtherTiming(chosen, camera) ? chosen.others : OtherViewOptions();
    const double rate_hz = own.rate_hz > 0 ? own.rate_hz : chosen.frame_rate_hz;
    const double jitter_s = std::min(chosen.stamp_jitter_s, 0.4 / rate_hz);
    for (int i = 0; i / rate_hz + own.phase_s < chosen.duration_s; ++i) {
      const TimeNs t_cam_ns =
          kSimulationStartNs +
          ToNanoseconds(i / rate_hz + own.phase_s + random.Uniform(-jitter_s, jitter_s) -
                        chosen.clock_drift * i / rate_hz / (1 + chosen.clock_drift)) -
          ToNanoseconds(true_calibration().time_offset_s);
      if (!world_.MissesImage(camera, SecondsOfFrame(t_cam_ns)))
        cameras_of_frame_[t_cam_ns].push_back(camera);
    }
  }
  for (const auto& [t_cam_ns, cameras] : cameras_of_frame_) frame_times_ns_.push_back(t_cam_ns);
}

std::map<double, std::vector<int>> Simulator::ExposuresOf(TimeNs t_cam_ns) const {
  const double t_s = SecondsOfFrame(t_cam_ns);
  const auto scheduled = cameras_of_frame_.find(t_cam_ns);
  std::map<double, std::vector<int>> exposures;
  for (int camera = 0; camera < world_.CameraCount(); ++camera) {
    if (scheduled == cameras_of_frame_.end() ? !world_.MissesImage(camera, t_s)
                                             : std::ranges::count(scheduled->second, camera) > 0)
      exposures[t_s + StampShiftS(true_calibration(), camera)].push_back(camera);
  }
  return exposures;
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
  const double other_hz = options().others.rate_hz;
  const double longest_step_s =
      1.5 / std::min(options().frame_rate_hz, other_hz > 0 ? other_hz : HUGE_VAL);
  double last_s = 0;
  for (const TimeNs t_ns : frame_times_ns_) {
    const double shown_s = SecondsShownAt(SecondsOfFrame(t_ns));
    if (std::abs(shown_s - std::exchange(last_s, shown_s)) > longest_step_s)
      tracker.LoseAllTracks();
    TrackedFrame& frame = tracks.frames.emplace_back(TrackedFrame{t_ns});
    for (const auto& [t_s, cameras] : ExposuresOf(t_ns))
      tracker.Track(SecondsShownAt(t_s), cameras, frame);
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
  Frame frame{t_cam_ns};
  for (const auto& [t_s, cameras] : ExposuresOf(t_cam_ns)) {
    for (const int camera : cameras) {
      const Renderer& renderer = graphics().renderers[camera];
      Image image = ExposeImage(world_, camera, t_s, renderer.Render(SecondsShownAt(t_s)));
      if (true_calibration().cameras[camera].depth_sigma > 0)
        image.depth_mm = MeasureDepthImage(options(), t_s, image.width,
                                           renderer.RenderDepth(SecondsShownAt(t_s)));
      frame.images[camera] = std::make_shared<Image>(std::move(image));
    }
  }
  return frame;
}

std::vector<MapPoint> Simulator::Cloud(double spacing_m, const ScanFaults& faults) const {
  return SampleScene(world_.scene, graphics().texture, spacing_m, options().seed, faults);
}

}  // namespace haltere
