#include "haltere/datasets/rig_files/calibration_reader.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/rig_files/rig_sources.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/sequences/unused_folders.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

YamlValue LoadSensorFile(const std::filesystem::path& path) {
  if (!PathExists(path)) {
    throw InputError(path.string() +
                     ": no such file; add it, give a calibration with --calib, or find one with "
                     "'haltere calibrate'");
  }
  return YamlValue::Load(path);
}

double ImuRateOf(const Sequence* sequence) {
  constexpr double kUsualHz = 200;
  constexpr std::size_t kSteps = 400;
  if (sequence == nullptr || !PathExists(sequence->ImuData())) return kUsualHz;
  ImuReader reader(sequence->ImuData());
  const TimeNs first_ns = reader.Take().t_ns;
  double rate_hz = kUsualHz;
  for (std::size_t step = 1; step <= kSteps && reader.next(); ++step)
    rate_hz = static_cast<double>(step) / ToSeconds(reader.Take().t_ns - first_ns);
  return rate_hz;
}

class RigAssembler {
 public:
  // Without a sequence, the files have every sensor.
  RigAssembler(const Sequence* sequence, int camera_count,
               const std::vector<std::filesystem::path>& files)
      : sequence_(sequence), context_{[sequence] { return ImuRateOf(sequence); }} {
    if (sequence != nullptr) given_.AddFiles(sequence->KalibrFiles(), camera_count);
    given_.AddFiles(files, camera_count);
  }

  bool HasCamera(int index) const { return !given_.cameras[index].empty() || HasOwnCamera(index); }
  bool HasImu() const {
    return given_.imu || (sequence_ != nullptr && PathExists(sequence_->ImuYaml()));
  }
  const std::optional<YamlValue>& with_too_many_cameras() const {
    return given_.with_too_many_cameras;
  }
  // Each once, though a file may be parsed for several cameras.
  std::vector<std::string> warnings() const {
    std::vector<std::string> distinct;
    for (const std::string& warning : context_.warnings) {
      if (std::ranges::count(distinct, warning) == 0) distinct.push_back(warning);
    }
    return distinct;
  }

  // Returns whether its pose is known, which it must be if `needs_pose`.
  bool AddCamera(Calibration& calibration, int number, bool needs_pose) {
    const int place = static_cast<int>(calibration.cameras.size());
    CameraEntry entry = PlacedCamera(number, needs_pose);
    if (number != place) entry.camera.number = number;
    entry.camera.depth_sigma = DepthSigmaOf(number, entry.camera.depth_sigma);
    calibration.cameras.push_back(entry.camera);
    if (place == 0) {
      // A camera that states no time offset has that of cam0.
      const CameraEntry clock =
          entry.time_offset_s || number == 0 || !HasCamera(0) ? entry : ParseCamera(0);
      calibration.time_offset_s = clock.time_offset_s.value_or(0);
      calibration.time_offset_drift = clock.time_offset_drift;
    } else if (entry.time_offset_s) {
      SetStampShiftS(calibration, place, *entry.time_offset_s - calibration.time_offset_s);
    }
    return entry.parent != CameraEntry::kUnknown;
  }

  void AddImu(Calibration& calibration) {
    const ImuEntry imu = given_.imu
                             ? given_.imu->imu(context_)
                             : ParseKalibrImu(LoadSensorFile(sequence_->ImuYaml()), context_);
    calibration.imu_noise = imu.noise;
    calibration.imu_intrinsics = imu.intrinsics;
  }

  Calibration Assemble(const std::vector<int>& numbers) {
    Calibration calibration;
    for (const int number : numbers) AddCamera(calibration, number, /*needs_pose=*/true);
    AddImu(calibration);
    return calibration;
  }

 private:
  bool HasOwnCamera(int index) const {
    return sequence_ != nullptr && PathExists(sequence_->CameraYaml(index));
  }
  YamlValue OwnCamera(int index) const { return LoadSensorFile(sequence_->CameraYaml(index)); }

  // With its pose on the IMU, by way of the cameras before it where a chain says so.
  CameraEntry PlacedCamera(int index, bool needs_pose) {
    CameraEntry entry = ParseCamera(index);
    if (entry.parent == CameraEntry::kUnknown && needs_pose) FailForPose(index, entry);
    Pose& T_imu_cam = entry.camera.T_imu_cam;
    if (entry.parent == CameraEntry::kBody) T_imu_cam = ImuFromBody() * T_imu_cam;
    if (entry.parent == CameraEntry::kPreviousCamera)
      T_imu_cam = PlacedCamera(index - 1, needs_pose).camera.T_imu_cam * T_imu_cam;
    T_imu_cam = SnapRotation(T_imu_cam);
    return entry;
  }

  // Zero where the recording has no depth. Its noise belongs to the recording, as a mask does.
  double DepthSigmaOf(int index, double stated) const {
    constexpr double kUsualDepthSigma = 0.004;  // A stereo depth camera's: 1.6 cm at 2 m.
    if (sequence_ == nullptr) return stated;
    for (const std::filesystem::path& file :
         {sequence_->CameraYaml(index), sequence_->DepthFolder(index) / "sensor.yaml"}) {
      if (stated == 0 && PathExists(file) && HasDepth(index, true))
        stated = ParseDepthSigma(YamlValue::Load(file));
    }
    if (!HasDepth(index, stated > 0)) return 0;
    return stated > 0 ? stated : kUsualDepthSigma;
  }
  bool HasDepth(int index, bool may_be_unnamed) const {
    if (!sequence_->HoldsTracks()) return PathExists(sequence_->DepthFolder(index));
    return PathExists(sequence_->Tracks(index)) &&
           TracksHaveDepth(sequence_->Tracks(index), may_be_unnamed);
  }

  CameraEntry ParseCamera(int index) {
    const std::vector<RigSources::Camera>& sources = given_.cameras[index];
    if (sources.empty() && index == 1 && !given_.cameras[0].empty() &&
        given_.cameras[0].back().lacks_partner)
      given_.cameras[0].back().file.Fail("has no cam1; add one, or set cameras=mono");
    if (sources.empty() && sequence_ == nullptr)
      throw InputError(fmt::format("none of the calibration files has cam{}", index));
    if (sources.empty()) return ParseEurocCamera(OwnCamera(index));
    CameraEntry entry = sources.back().parse(context_);
    // A file with only a lens leaves the mounting as it was.
    const auto inherit = [&](const CameraEntry& earlier) {
      entry.camera.T_imu_cam = earlier.camera.T_imu_cam;
      entry.parent = earlier.parent;
      if (!entry.time_offset_s) entry.time_offset_s = earlier.time_offset_s;
      if (entry.camera.readout_time_s == 0)
        entry.camera.readout_time_s = earlier.camera.readout_time_s;
    };
    for (auto it = sources.rbegin() + 1;
         it != sources.rend() && entry.parent == CameraEntry::kUnknown; ++it)
      inherit(it->parse(context_));
    if (!HasOwnCamera(index)) return entry;
    if (entry.parent == CameraEntry::kUnknown) inherit(ParseEurocCamera(OwnCamera(index)));
    // A mask belongs to the recording rather than to the calibration.
    if (!entry.camera.mask) entry.camera.mask = ReadMask(OwnCamera(index), entry.camera.model);
    return entry;
  }

  // EuRoC places every sensor in a body frame, which is usually the IMU's.
  Pose ImuFromBody() const {
    std::optional<YamlValue> T_body_imu = given_.imu ? given_.imu->top.Find("T_BS") : std::nullopt;
    if (!T_body_imu && sequence_ != nullptr && PathExists(sequence_->ImuYaml()))
      T_body_imu = YamlValue::Load(sequence_->ImuYaml()).Find("T_BS");
    return T_body_imu ? ParseTransform(*T_body_imu).Inverse() : Pose();
  }

  [[noreturn]] void FailForPose(int index, const CameraEntry& entry) const {
    constexpr const char* kCure = "or find it with 'haltere calibrate'";
    if (!entry.why_no_pose.empty())
      throw InputError(fmt::format("{}; change that key if its pose of cam{} is true, {}",
                                   entry.why_no_pose, index, kCure));
    if (given_.cameras[index].empty())
      OwnCamera(index).Fail(
          fmt::format("lacks the key 'T_BS', the camera's pose; add it, {}", kCure));
    given_.cameras[index].back().file.Fail(
        fmt::format("does not say where cam{} is on the IMU; give a file that does before it, such "
                    "as one with T_cam_imu or T_imu_cam from Kalibr, {}",
                    index, kCure));
  }

  const Sequence* sequence_;
  RigContext context_;
  RigSources given_;
};

}  // namespace

Calibration ReadCalibration(const Sequence& sequence, const std::vector<int>& numbers,
                            const std::vector<std::filesystem::path>& files,
                            std::vector<std::string>* warnings) {
  RigAssembler assembler(&sequence, numbers.back() + 1, files);
  Calibration calibration = assembler.Assemble(numbers);
  if (warnings != nullptr) *warnings = assembler.warnings();
  return calibration;
}

Calibration ReadChosenRig(const Sequence& sequence, std::string_view choice,
                          const std::vector<std::filesystem::path>& files,
                          std::vector<std::string>& warnings) {
  std::vector<int> numbers = sequence.ChooseCameras(choice);
  std::vector<std::string> unused = UnusedFolderWarnings(sequence);
  if (choice == "auto" && numbers.back() > 1) {
    const RigAssembler assembler(&sequence, numbers.back() + 1, files);
    const int first = numbers.front();
    std::erase_if(numbers, [&](int number) {
      if (number <= std::max(1, first) || assembler.HasCamera(number)) return false;
      unused.push_back(
          sequence.CameraFolder(number).string() +
          ": is not used, since neither a sensor.yaml nor a --calib file describes it");
      return true;
    });
  }
  Calibration calibration = ReadCalibration(sequence, numbers, files, &warnings);
  warnings.insert(warnings.end(), unused.begin(), unused.end());
  return calibration;
}

std::optional<PartialCalibration> ReadPartialCalibration(
    const Sequence& sequence, const std::vector<int>& numbers,
    const std::vector<std::filesystem::path>& files) {
  RigAssembler assembler(&sequence, numbers.back() + 1, files);
  if (!assembler.HasCamera(numbers.front())) return std::nullopt;
  PartialCalibration partial;
  for (const int number : numbers) {
    if (!assembler.AddCamera(partial.calibration, number, /*needs_pose=*/false))
      partial.has_poses = false;
  }
  if (assembler.HasImu()) assembler.AddImu(partial.calibration);
  return partial;
}

Calibration ReadCalibrationFiles(const std::vector<std::filesystem::path>& files) {
  RigAssembler assembler(nullptr, kMaxCameras, files);
  if (const std::optional<YamlValue>& file = assembler.with_too_many_cameras())
    file->Fail(fmt::format("has more than the {} cameras that a rig may have", kMaxCameras));
  std::vector<int> numbers;
  for (int number = 0; number < kMaxCameras; ++number) {
    if (assembler.HasCamera(number)) numbers.push_back(number);
  }
  if (numbers.empty() || !assembler.HasImu()) {
    throw InputError(fmt::format("none of the calibration files has {}; give the {} file too",
                                 assembler.HasImu() ? "cam0" : "imu0",
                                 assembler.HasImu() ? "cameras'" : "IMU's"));
  }
  return assembler.Assemble(numbers);
}

}  // namespace haltere
