#include "haltere/apps/simulation_inputs.h"

#include <fmt/format.h>

#include "haltere/apps/evaluate_files.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/tables/fields.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/evaluation/trajectory_pair.h"

namespace haltere {
namespace {

std::vector<TimedPose> PosesFromZero(const Trajectory& trajectory) {
  // Further out, as in UTM coordinates, a cloud's floats would be coarser than a millimetre.
  constexpr double kFarM = 1e4;
  std::vector<TimedPose> poses;
  const PoseStream next = trajectory.Open();
  const std::optional<TrajectoryRow> first = next();
  for (std::optional<TrajectoryRow> row = first; row; row = next()) {
    const Vec3& start = first->T_world_imu.position;
    if (start.norm() > kFarM) row->T_world_imu.position -= start;
    poses.push_back({ToSeconds(row->t_ns - first->t_ns), row->T_world_imu});
  }
  return poses;
}

void UseTrajectoryFile(const SimulationSettings& given, const std::filesystem::path& folder,
                       SimulationSettings& settings) {
  const std::filesystem::path file = ReferenceFile(folder / given.trajectory);
  std::optional<QuaternionOrder> order;
  if (given.trajectory_order != StatedOrder::kAuto)
    order = given.trajectory_order == StatedOrder::kXyzw ? QuaternionOrder::kXyzw
                                                         : QuaternionOrder::kWxyz;
  const Trajectory trajectory = OpenTrajectory(file, order);
  const std::vector<TimedPose> poses = PosesFromZero(trajectory);
  try {
    if (!poses.empty() && poses.back().t_s > kLongestSimulationS)
      throw InputError(fmt::format("lasts longer than {} s; cut the file", kLongestSimulationS));
    settings.simulator.path = std::make_shared<FittedPath>(poses, given.trajectory_cutoff_hz);
  } catch (const InputError& error) {
    throw InputError(file.string() + ": " + error.what());
  }
  if (trajectory.evidence() == OrderEvidence::kNone) {
    TrajectoryReader reader(file);
    reader.Next();
    settings.warnings.push_back(fmt::format(
        "{}: nothing says the quaternion's order, so it was taken as {}; trajectory_order sets it",
        file.string(), reader.order() == QuaternionOrder::kXyzw ? "xyzw" : "wxyz"));
  }
  settings.simulator.duration_s = settings.simulator.path->duration_s();
  settings.files.push_back(file);
  if (PathExists(file.parent_path() / "sensor.yaml"))
    settings.files.push_back(file.parent_path() / "sensor.yaml");
}

void UseRigFiles(const std::vector<std::filesystem::path>& files, SimulationSettings& settings) {
  SimulatorOptions& options = settings.simulator;
  options.rig = ReadCalibrationFiles(files);
  for (CameraCalibration& camera : options.rig->cameras) camera.number.reset();
  options.stereo = options.rig->cameras.size() > 1;
  options.imu.noise = options.rig->imu_noise;
  settings.files.insert(settings.files.end(), files.begin(), files.end());
}

std::vector<std::filesystem::path> FilesNamedBy(const std::string& calib,
                                                const std::filesystem::path& folder) {
  if (calib.empty()) return {};
  if (PathExists(folder / calib)) return {folder / calib};
  std::vector<std::string_view> names;
  SplitFields(calib, Separator::kComma, names);
  std::vector<std::filesystem::path> files;
  files.reserve(names.size());
  for (const std::string_view name : names) files.push_back(folder / name);
  return files;
}

}  // namespace

SimulationSettings LoadSimulationSettings(
    const std::function<void(OptionTable&)>& apply,
    const std::vector<std::filesystem::path>& calibration_files,
    const std::filesystem::path& folder) {
  const auto applied_to = [&](SimulationSettings settings) {
    OptionTable table;
    settings.Declare(table);
    apply(table);
    return settings;
  };
  const SimulationSettings given = applied_to({});
  SimulationSettings defaults;
  if (!given.trajectory.empty()) UseTrajectoryFile(given, folder, defaults);
  std::vector<std::filesystem::path> files = FilesNamedBy(given.calib, folder);
  files.insert(files.end(), calibration_files.begin(), calibration_files.end());
  if (!files.empty()) UseRigFiles(files, defaults);
  return applied_to(defaults);
}

}  // namespace haltere
