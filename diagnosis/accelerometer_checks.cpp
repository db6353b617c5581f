#include <algorithm>

#include <fmt/format.h>

#include "haltere/diagnosis/checks.h"

namespace haltere {
namespace {

/// The acceleration around one frame, by both sensors, in the world of a segment of the path.
struct AccelerationPair {
  Vec3 by_camera;  ///< In the segment's unknown scale.
  /// By the accelerometer, gravity included: the sum of by_reading[j] * mapping.col(j).
  std::array<Mat3, 3> by_reading;

  Vec3 ByImu(const Mat3& mapping) const {
    return by_reading[0] * mapping.col(0) + by_reading[1] * mapping.col(1) +
           by_reading[2] * mapping.col(2);
  }
};

using AccelerationPairs = std::vector<AccelerationPair>;

// A second difference of positions is the acceleration under a triangular weight.
std::optional<AccelerationPair> PairAround(const PathSegment& segment,
                                           const std::array<std::size_t, 3>& frames,
                                           const std::vector<ImuSample>& imu,
                                           const GyroAgreement& gyro) {
  std::array<TimeNs, 3> t_ns{};
  std::array<Vec3, 3> p;
  for (int i = 0; i < 3; ++i) {
    t_ns[i] = segment.stamps_ns[frames[i]] + ToNanoseconds(gyro.time_offset_s);
    p[i] = segment.T_world_cam[frames[i]].position;
  }
  if (t_ns[0] < imu.front().t_ns || t_ns[2] >= imu.back().t_ns) return std::nullopt;
  const double before_s = ToSeconds(t_ns[1] - t_ns[0]);
  const double after_s = ToSeconds(t_ns[2] - t_ns[1]);
  AccelerationPair pair{
      2 * ((p[2] - p[1]) / after_s - (p[1] - p[0]) / before_s) / (before_s + after_s),
      {Mat3::Zero(), Mat3::Zero(), Mat3::Zero()}};
  Quat R_world_imu = segment.T_world_cam[frames[0]].rotation * gyro.R_imu_cam.conjugate();
  double total = 0;
  for (auto at = std::ranges::lower_bound(imu, t_ns[0], {}, &ImuSample::t_ns); at->t_ns < t_ns[2];
       ++at) {
    const double step_s = ToSeconds(std::next(at)->t_ns - at->t_ns);
    const double weight = step_s * std::min(ToSeconds(at->t_ns - t_ns[0]) / before_s,
                                            ToSeconds(t_ns[2] - at->t_ns) / after_s);
    for (int j = 0; j < 3; ++j)
      pair.by_reading[j] += weight * at->accel[j] * R_world_imu.toRotationMatrix();
    total += weight;
    R_world_imu *= Exp((gyro.correction * at->gyro - gyro.bias) * step_s);
  }
  if (total == 0) return std::nullopt;
  for (Mat3& sum : pair.by_reading) sum /= total;
  return pair;
}

// What remains, in m/s^2, after fitting gravity and a positive scale.
double AccelerationMisfit(const AccelerationPairs& pairs, const Mat3& mapping) {
  Eigen::Matrix3Xd by_camera(3, pairs.size());
  Eigen::Matrix3Xd by_imu(3, pairs.size());
  for (Eigen::Index i = 0; i < by_imu.cols(); ++i) {
    by_camera.col(i) = pairs[i].by_camera;
    by_imu.col(i) = pairs[i].ByImu(mapping);
  }
  by_camera.colwise() -= Vec3(by_camera.rowwise().mean());
  by_imu.colwise() -= Vec3(by_imu.rowwise().mean());
  const double scale =
      std::max(0.0, by_imu.cwiseProduct(by_camera).sum() / (by_camera.squaredNorm() + 1e-30));
  return (by_imu - scale * by_camera).norm() / std::sqrt(pairs.size());
}

std::vector<AccelerationPairs> PairSegments(const CameraPath& path, const Stretch& stretch,
                                            const GyroAgreement& gyro) {
  constexpr std::size_t kReach = 3;
  constexpr std::size_t kFewestPairs = 6;
  std::vector<AccelerationPairs> segments;
  for (const PathSegment& segment : path.segments) {
    AccelerationPairs pairs;
    for (std::size_t i = kReach; i + kReach < segment.stamps_ns.size(); ++i) {
      const auto pair = PairAround(segment, {i - kReach, i, i + kReach}, stretch.imu, gyro);
      if (pair) pairs.push_back(*pair);
    }
    if (pairs.size() >= kFewestPairs) segments.push_back(std::move(pairs));
  }
  return segments;
}

}  // namespace

void CheckAccelerometer(const CameraPath& path, const Stretch& stretch,
                        const GyroAgreement& agreement, Findings& findings) {
  constexpr double kLeastMisfitMps2 = 0.02;
  const std::vector<AccelerationPairs> segments = PairSegments(path, stretch, agreement);
  if (segments.size() < 2) {
    findings.push_back({Severity::kUnknown,
                        "the accelerometer could not be compared with the images",
                        "the rig moved too little"});
    return;
  }
  const auto misfit_of = [&](const Mat3& mapping) {
    double sum = 0;
    for (const AccelerationPairs& pairs : segments) sum += AccelerationMisfit(pairs, mapping);
    return sum / static_cast<double>(segments.size());
  };
  const Mat3 best = std::ranges::min(AxisMappings(), {}, misfit_of);
  const double given = misfit_of(Mat3::Identity());
  if (given < 1.5 * misfit_of(best) + kLeastMisfitMps2) {
    findings.push_back(
        {Severity::kPassed, "no other axes fit the accelerometer clearly better",
         fmt::format("{:.2f} m/s^2 of the camera's acceleration is unexplained", given)});
    return;
  }
  findings.push_back(
      {Severity::kFault,
       "the accelerometer and the camera's motion disagree: an axis is negated or swapped",
       fmt::format("{:.2f} m/s^2 is unexplained as given, and {:.2f} when cured", given,
                   misfit_of(best)),
       "set imu.accel_axes=" +
           FormatAxes(best * ParseAxes(stretch.imu_format.accel_axes).value())});
}

}  // namespace haltere
