#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

/// What one file says of a camera.
struct CameraEntry {
  /// What `camera.T_imu_cam` is really relative to.
  enum Parent { kUnknown, kImu, kBody, kPreviousCamera };

  CameraCalibration camera;
  Parent parent = kUnknown;
  std::optional<double> time_offset_s;  ///< t_imu - t_cam, for the middle row.
  double time_offset_drift = 0;
  std::string why_no_pose = {};  ///< The key that makes the file's pose void, with its place.
};

struct ImuEntry {
  ImuNoise noise;
  ImuIntrinsics intrinsics;
};

/// What parsing a sensor may need, and where it leaves its warnings.
struct RigContext {
  std::function<double()> imu_rate_hz;
  std::vector<std::string> warnings;
};

/// The sensors in one calibration file. Each is parsed only if it is used. Parsing throws
/// InputError.
struct RigFile {
  YamlValue top;
  std::array<std::function<CameraEntry(RigContext&)>, kMaxCameras> cameras;
  std::function<ImuEntry(RigContext&)> imu;
  /// The file is of one camera, in cameras[0], and does not say of which.
  bool is_lone_camera = false;
  bool has_too_many_cameras = false;
};

// Each is empty unless the file is of its kind. docs/other-systems.md has their conventions.

std::optional<RigFile> AsKalibrFile(const YamlValue& file);
std::optional<RigFile> AsEurocFile(const YamlValue& file);
std::optional<RigFile> AsVinsFile(const YamlValue& file);
std::optional<RigFile> AsOrbSlamFile(const YamlValue& file);
std::optional<RigFile> AsBasaltFile(const YamlValue& file);
std::optional<RigFile> AsOkvisFile(const YamlValue& file);
std::optional<RigFile> AsCameraInfoFile(const YamlValue& file);

/// A camera's sensor.yaml, whatever it lacks.
CameraEntry ParseEurocCamera(const YamlValue& camera);
ImuEntry ParseKalibrImu(const YamlValue& imu, RigContext& context);
/// Zero unless the sensor states one.
double ParseDepthSigma(const YamlValue& sensor);
/// Null unless the camera names one.
ImagePtr ReadMask(const YamlValue& camera, const CameraModel& model);

/// A switch, as 0 and 1 or as YAML's words for them.
bool ParseSwitch(const YamlValue& parent, std::string_view key, bool otherwise);
/// Warns if the key states a gravity that is not the Earth's in m/s^2.
void WarnOfOtherGravity(const YamlValue& parent, std::string_view key, RigContext& context);
/// For a file that `key` declares to be without an IMU, whose poses are then in no known frame.
/// Keeps only where a camera is from the one before it, if that has a pose.
void DropImuFrame(CameraEntry& entry, const std::optional<Pose>& T_body_previous,
                  const YamlValue& key, RigContext& context);

/// Zero if absent. Fails unless it is within `limit` of zero.
double ParseSeconds(const YamlValue& parent, std::string_view key, double limit);
constexpr double kLargestOffsetS = 4e9;

}  // namespace haltere
