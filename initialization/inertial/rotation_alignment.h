#pragma once

#include <optional>
#include <vector>

#include "haltere/initialization/inertial/gyro_path.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

/// The rotation between two successive frames as each sensor saw it, in its own frame.
struct RotationPair {
  double duration_s = 0;
  Vec3 imu = Vec3::Zero();  ///< With the gyro's bias.
  Vec3 cam = Vec3::Zero();
};

/// The rotations that the gyro covers both at `offset_s` and at `also_covered_at_s`.
std::vector<RotationPair> PairRotations(const SfmScene& scene, const GyroPath& gyro,
                                        double offset_s, double also_covered_at_s);

struct ExtrinsicRotation {
  Quat R_imu_cam = Quat::Identity();
  double sigma_rad = 0;  ///< About the worst axis. Large unless the rig turned about two axes.
};

/// Whatever the gyro's bias. Needs at least three rotations.
ExtrinsicRotation SolveExtrinsicRotation(const std::vector<RotationPair>& rotations);

struct GyroFit {
  Vec3 bias = Vec3::Zero();
  double misfit_rad = 0;  ///< What remains of a rotation, per axis.
};

/// Least squares on imu = R_imu_cam * cam + bias * duration. Needs at least two rotations.
GyroFit SolveGyroBias(const std::vector<RotationPair>& rotations, const Quat& R_imu_cam);

struct OffsetSearch {
  double current_s = 0;
  double earliest_s = 0;
  double latest_s = 0;
  std::optional<Quat> R_imu_cam;  ///< If empty, it is solved for at each offset.
};

/// The time offset at which the rotations agree best. Empty unless that is clearly better than the
/// current one, and too far from it for a back end to refine.
std::optional<double> SearchTimeOffset(const SfmScene& scene, const GyroPath& gyro,
                                       const OffsetSearch& search);

}  // namespace haltere
