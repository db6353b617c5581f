#include <map>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

// A short sequence in which everything that has a time span happens.
SimulatorOptions EventfulSimulation() {
  const TimeSpan span{0.2, 0.3};
  return {.duration_s = 1,
          .motion = SimulatedMotion::kStop,
          .pause = span,
          .moving_object = {0, 0.8},
          .readout_time_s = 0.01,
          .faulty_frames = span,
          .imu = {.gap = span, .held = {0.75, 0.1}}};
}

SimulatorOptions EventfulRig() {
  SimulatorOptions options = EventfulSimulation();
  options.views = 2;
  options.depth = {.sigma = 0.003, .range_m = 4};
  return options;
}

// The numbers that a user is given, with one image if `with_image`.
std::vector<double> RecordedNumbers(const SimulatorOptions& options, bool with_image) {
  const Simulator simulator(options);
  std::vector<double> numbers;
  const auto append = [&numbers](const auto& values) {
    numbers.insert(numbers.end(), values.begin(), values.end());
  };
  for (const CameraCalibration& camera : simulator.calibration().cameras) {
    append(camera.T_imu_cam.Minus({}));
    append(camera.model.intrinsics());
    numbers.push_back(camera.readout_time_s);
  }
  for (const ImuSample& sample : simulator.imu()) {
    numbers.push_back(ToSeconds(sample.t_ns - kSimulationStartNs));
    append(sample.gyro);
    append(sample.accel);
  }
  for (const TrackedFrame& frame : simulator.Tracks().frames) {
    numbers.push_back(ToSeconds(frame.t_ns - kSimulationStartNs));
    for (const std::vector<Feature>& features : frame.features) {
      for (const Feature& feature : features)
        append(Vec3(feature.pixel.x(), feature.pixel.y(), feature.depth_m));
    }
  }
  if (with_image) append(simulator.Render(simulator.frame_times_ns().back()).images[0]->grey);
  return numbers;
}

TEST(Simulator, EveryOptionChangesTheRecording) {
  // Every other option is a number that can be raised a little.
  const std::map<std::string, std::string> other_values = {
      {"seed", "2"},
      {"motion", "hover"},
      {"scene", "plane"},
      {"stereo", "true"},
      {"lens", "fov"},
      {"field_of_view_deg", "60"},
      {"random_mounting", "true"},
      {"clock_drift", "0.001"},
      {"readout_time_s", "0.05"},
      {"calibration_error.without_readout", "true"},
      {"frame_fault", "missing"},
      {"tracks.count", "100"},
      {"tracks.fixed_count", "5"},
      {"imu.burst", "4"},
      {"tracks.mean_life_s", "1"},
      {"images.colour", "true"},
      {"views", "3"},
      {"faulty_cameras", "1"},
      {"others.rate_hz", "7"}};
  const std::vector<double> usual = RecordedNumbers(EventfulSimulation(), false);
  const std::vector<double> usual_with_image = RecordedNumbers(EventfulSimulation(), true);
  const std::vector<double> usual_of_rig = RecordedNumbers(EventfulRig(), false);
  SimulatorOptions options;
  OptionTable table;
  options.Declare(table);
  OptionTable rig;
  options.DeclareLargerRig(rig);
  for (const Option& option : table.options()) {
    const bool is_of_rig = std::ranges::count(rig.options(), option.key, &Option::key) > 0;
    options = is_of_rig ? EventfulRig() : EventfulSimulation();
    const auto other = other_values.find(option.key);
    table.Set(option.key, other != other_values.end()
                              ? other->second
                              : std::to_string(std::stod(option.get()) + 0.07));
    const bool with_image = option.key.starts_with("images.");
    const std::vector<double>& without_image = is_of_rig ? usual_of_rig : usual;
    EXPECT_FALSE(RecordedNumbers(options, with_image) ==
                 (with_image ? usual_with_image : without_image))
        << option.key;
  }
}

}  // namespace
}  // namespace haltere
