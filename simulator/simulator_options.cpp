#include "haltere/simulator/simulator_options.h"

#include <limits>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"

namespace haltere {

void TimeSpan::Declare(OptionTable& table) {
  table.Add("start_s", start_s, 0, 1e4, "When it begins.");
  table.Add("duration_s", duration_s, 0, 1e4, "How long it lasts.");
}

void SimulatedImuOptions::Declare(OptionTable& table) {
  table.Add("rate_hz", rate_hz, 20, 2000, "IMU samples per second.");
  table.Add("gyro_density", noise.gyro_density, 1e-9, 1, "White noise, in rad/s/sqrt(Hz).");
  table.Add("accel_density", noise.accel_density, 1e-9, 10, "White noise, in m/s^2/sqrt(Hz).");
  table.Add("gyro_random_walk", noise.gyro_random_walk, 1e-12, 1,
            "Bias drift, in rad/s^2/sqrt(Hz).");
  table.Add("accel_random_walk", noise.accel_random_walk, 1e-12, 1,
            "Bias drift, in m/s^3/sqrt(Hz).");
  table.Add("noise_scale", noise_scale, 0, 1000,
            "The actual white noise over the one that the calibration states.");
  table.Add("random_walk_scale", random_walk_scale, 0, 1000,
            "The actual bias drift over the one that the calibration states.");
  table.Add("gyro_bias_radps", gyro_bias_radps, 0, 1, "The size of the first gyro bias.");
  table.Add("accel_bias_mps2", accel_bias_mps2, 0, 5, "The size of the first accelerometer bias.");
  table.AddGroup("gap", gap);
  table.AddGroup("held", held);
  table.Add("accel_range_mps2", accel_range_mps2, 0, 1000,
            "Readings are clipped to this; 0 for none.");
  table.Add("burst", burst, 1, 100, "How many samples the host stamps at once, on arrival.");
  table.Add("gain_error", gain_error, 0, 0.2,
            "Each axis's scale is off by this, and its alignment by half of it. The given "
            "calibration says zero.");
}

void SimulatedTrackOptions::Declare(OptionTable& table) {
  table.Add("count", count, 1, 5000, "Features in the first camera.");
  table.Add("pixel_noise_px", pixel_noise_px, 0, 20, "Standard deviation of each coordinate.");
  table.Add("outlier_ratio", outlier_ratio, 0, 1, "The share of pixels that are 5 to 50 px off.");
  table.Add("mean_life_s", mean_life_s, 0.01, 1e6,
            "The mean time until a track is lost although its point is in view.");
  table.Add("fixed_count", fixed_count, 0, 5000,
            "More features, fixed in the first image's lowest quarter as if on the vehicle.");
}

void SimulatedImageOptions::Declare(OptionTable& table) {
  table.Add("colour", colour, "Render in colour.");
  table.Add("noise_grey", noise_grey, 0, 100, "Standard deviation of a pixel, in grey levels.");
  table.Add("exposure_drift", exposure_drift, 0, 3, "How far the exposure swings, in stops.");
  table.Add("motion_blur_s", motion_blur_s, 0, 0.1, "The exposure time, over which motion blurs.");
  table.Add("vignetting", vignetting, 0, 3, "How much darker the image's corners are, in stops.");
}

void OtherViewOptions::Declare(OptionTable& table) {
  table.Add("rate_hz", rate_hz, 0, 200,
            "Frames per second of the cameras after the first view, or of a lone pair's second; 0 "
            "for frame_rate_hz.");
  table.Add("phase_s", phase_s, 0, 1,
            "How long after the first camera those take their first frame.");
  table.Add("time_offset_s", time_offset_s, -0.2, 0.2,
            "What their time offset has over the first camera's. The given calibration says zero.");
}

void SimulatedDepthOptions::Declare(OptionTable& table) {
  table.Add("sigma", sigma, 0, 1,
            "The first camera measures a depth z to within this times z^2; 0 for no depth.");
  table.Add("range_m", range_m, 0.1, 65, "Beyond this it measures none.");
  table.Add("hole_share", hole_share, 0, 1, "The share of the depths that are missing.");
  table.Add("outlier_share", outlier_share, 0, 1,
            "The share of the tracks' depths that are 10 to 100% too far. In images, edges are "
            "blurred instead.");
}

void CalibrationErrorOptions::Declare(OptionTable& table) {
  table.Add("rotation_deg", rotation_deg, 0, 180, "Error of each given extrinsic rotation.");
  table.Add("translation_m", translation_m, 0, 1, "Error of each given extrinsic translation.");
  table.Add("intrinsics_px", intrinsics_px, 0, 50, "Error of each given fx, fy, cx and cy.");
  table.Add("focal_share", focal_share, -0.5, 1,
            "The share by which the given focal length is too long.");
  table.Add("without_readout", without_readout,
            "The given calibration says that the shutter is global.");
}

SimulatorOptions SimulatorOptions::Noiseless() {
  SimulatorOptions options;
  options.imu.noise_scale = 0;
  options.imu.random_walk_scale = 0;
  options.imu.gyro_bias_radps = 0;
  options.imu.accel_bias_mps2 = 0;
  options.tracks.pixel_noise_px = 0;
  options.images.noise_grey = 0;
  return options;
}

void SimulatorOptions::CheckAgainstFiles() const {
  const SimulatorOptions defaults;
  const auto refuse = [](bool is_set, const char* key, const char* other) {
    if (is_set) throw InputError(fmt::format("{} does not go with {}; leave it out", key, other));
  };
  if (CameraCount() > kMaxCameras)
    throw InputError(
        fmt::format("views={} with stereo=true makes more than {} cameras", views, kMaxCameras));
  refuse(stamp_jitter_s > 0 && (others.rate_hz > 0 || others.phase_s > 0), "stamp_jitter_s",
         "the timing of `others`");
  if (path) {
    refuse(motion != defaults.motion, "motion", "trajectory");
    refuse(scene != defaults.scene, "scene", "trajectory");
    refuse(roll_deg != 0, "roll_deg", "trajectory");
    refuse(pitch_deg != 0, "pitch_deg", "trajectory");
    refuse(world_scale != 1, "world_scale", "trajectory");
    refuse(random_mounting, "random_mounting", "trajectory");
    if (duration_s > path->duration_s())
      throw InputError(fmt::format("duration_s={}, but the trajectory lasts {} s", duration_s,
                                   path->duration_s()));
  }
  if (rig) {
    refuse(lens != defaults.lens, "lens", "a given calibration");
    refuse(views != 1, "views", "a given calibration");
    refuse(random_mounting, "random_mounting", "a given calibration");
    refuse(stereo && rig->cameras.size() < 2, "stereo=true", "a calibration of one camera");
  }
}

void SimulatorOptions::Declare(OptionTable& table) {
  table.Add("seed", seed, 0, std::numeric_limits<int>::max(), "Chooses flight, scene and noise.");
  table.Add("duration_s", duration_s, 0.05, kLongestSimulationS, "The length of the sequence.");
  table.AddChoice("motion", motion,
                  {"flight", "rest", "rest_then_flight", "stop", "hover", "rotation",
                   "constant_velocity", "creep", "trot", "drive"},
                  "How the rig moves. Stop, hover and rotation interrupt a flight during `pause`; "
                  "rest_then_flight, creep and trot first rest for pause.duration_s.");
  table.AddGroup("pause", pause);
  table.Add("roll_deg", roll_deg, -180, 180, "Turns the rig about its viewing direction.");
  table.Add("pitch_deg", pitch_deg, -180, 180, "Tilts the rig's view down.");
  table.Add("vibration_mps2", vibration_mps2, 0, 20, "Amplitude of the motors' shaking, per axis.");
  table.AddChoice("scene", scene, {"room", "plane", "corridor"},
                  "A room with boxes, a single wall, or a bare corridor.");
  table.Add("world_scale", world_scale, 0.1, 100,
            "Enlarges the scene and the path, but not the rig.");
  table.AddGroup("moving_object", moving_object);
  table.Add("moving_object_scale", moving_object_scale, 0.1, 4, "Enlarges the moving object.");
  table.Add("stereo", stereo, "Add a second camera, 11 cm to the right and not rectified.");
  table.AddChoice(
      "lens", lens,
      {"pinhole", "radtan", "equidistant", "fov", "unified", "extended_unified", "double_sphere"},
      "The cameras' model.");
  table.Add("field_of_view_deg", field_of_view_deg, 0, 200,
            "From the left edge to the right, by the focal length; 0 leaves the lens as it is.");
  table.Add("random_mounting", random_mounting,
            "Turn the IMU within the rig, as the seed chooses.");
  table.Add("frame_rate_hz", frame_rate_hz, 1, 200, "Frames per second.");
  table.Add("time_offset_s", time_offset_s, -1, 1,
            "The IMU's clock minus the camera's. The given calibration says zero.");
  table.Add("clock_drift", clock_drift, -0.01, 0.01,
            "How fast that offset grows, in seconds a second. The given calibration says zero.");
  table.Add("stamp_jitter_s", stamp_jitter_s, 0, 0.1,
            "Frames are stamped up to this early or late, and at most 0.4 of their spacing.");
  table.Add("readout_time_s", readout_time_s, 0, 0.1, "Of a rolling shutter; 0 for a global one.");
  table.AddGroup("calibration_error", calibration_error);
  table.AddChoice("frame_fault", frame_fault,
                  {"black", "blurred", "missing", "missing_cam1", "frozen", "wrong_view"},
                  "What is wrong during `faulty_frames`.");
  table.AddGroup("faulty_frames", faulty_frames);
  table.AddGroup("imu", imu);
  table.AddGroup("tracks", tracks);
  table.AddGroup("images", images);
  DeclareLargerRig(table);
}

void SimulatorOptions::DeclareLargerRig(OptionTable& table) {
  table.Add("views", views, 1, kMaxCameras,
            "The directions that cameras face, evenly all around. With stereo, each has a pair.");
  table.Add("faulty_cameras", faulty_cameras, "auto, mono, stereo, or a list such as 0,2",
            IsCameraChoice,
            "The cameras that are black, blurred or missing during `faulty_frames`; auto for all.");
  table.AddGroup("others", others);
  table.AddGroup("depth", depth);
}

}  // namespace haltere
