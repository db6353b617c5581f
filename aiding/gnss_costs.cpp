#include "haltere/aiding/gnss_costs.h"

#include "haltere/estimator/auto_diff.h"

namespace haltere {
namespace {

template <typename T>
using Vector3 = Eigen::Matrix<T, 3, 1>;

template <typename T>
Vector3<T> PointOnRig(const T* block, const Vector3<T>& p_imu) {
  const StateView state(block);
  return state.position + state.rotation * p_imu;
}

struct GnssDistanceError {
  template <typename T>
  bool operator()(const T* from, const T* to, T* residual) const {
    constexpr double kLeastSquareM2 = 1e-12;  // The root has no slope at zero.
    const Vector3<T> antenna = p_imu_antenna.cast<T>();
    const Vector3<T> moved = PointOnRig(to, antenna) - PointOnRig(from, antenna);
    residual[0] = (sqrt(moved.x() * moved.x() + moved.y() * moved.y() + kLeastSquareM2) -
                   moved_map.head<2>().norm()) /
                  sigmas_m[0];
    residual[1] = (moved.z() - moved_map.z()) / sigmas_m[1];
    return true;
  }

  Vec3 p_imu_antenna;
  Vec3 moved_map;
  Vec2 sigmas_m;
};

struct GnssPositionError : GnssMeasurement {
  template <typename T>
  bool operator()(const T* state, const T* frame, const T* wander, T* residual) const {
    const Vector3<T> arm = PointOnRig<T>(state, p_imu_antenna.cast<T>()) - pivot_world;
    const T cosine = cos(frame[3]);
    const T sine = sin(frame[3]);
    const Vector3<T> rotated(cosine * arm.x() - sine * arm.y(), sine * arm.x() + cosine * arm.y(),
                             arm.z());
    for (int i = 0; i < 3; ++i)
      residual[i] =
          (frame[i] + rotated[i] + wander_sigmas_m[i] * wander[i] - p_map[i]) / white_sigmas_m[i];
    return true;
  }
};

}  // namespace

CostPtr GnssDistanceCost(const Vec3& p_imu_antenna, const Vec3& moved_map, const Vec2& sigmas_m) {
  return AutoDiff<2, kStateBlock, kStateBlock>(
      GnssDistanceError{p_imu_antenna, moved_map, sigmas_m});
}

CostPtr GnssPositionCost(const GnssMeasurement& measured) {
  return AutoDiff<3, kStateBlock, 4, 3>(GnssPositionError{measured});
}

}  // namespace haltere
