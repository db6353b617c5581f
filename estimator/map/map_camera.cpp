#include "haltere/estimator/map/map_camera.h"

#include "haltere/rig/rolling_shutter.h"

namespace haltere {

MapCamera::MapCamera(const CameraCalibration& sensor, const FrameTiming& timing,
                     const Pose& T_world_cam)
    : sensor_(sensor),
      timing_(timing),
      R_cam_world_(T_world_cam.rotation.conjugate().toRotationMatrix()),
      p_world_cam_(T_world_cam.position) {}

std::optional<Vec2> MapCamera::Project(const Vec3& p_world, Mat<2, 3>* d_point) const {
  const Vec3 p_cam = R_cam_world_ * (p_world - p_world_cam_);
  std::optional<Vec2> pixel = sensor_.model.Project(p_cam, d_point);
  if (!pixel) return std::nullopt;
  if (d_point != nullptr) *d_point *= R_cam_world_;
  if (sensor_.readout_time_s == 0 || !sensor_.model.Contains(*pixel)) return pixel;
  // The compensation is small and smooth, so its opposite inverts it.
  return 2 * *pixel - CompensateRollingShutter(sensor_, timing_, *pixel, 1 / p_cam.norm());
}

bool MapCamera::Sees(const Vec2& pixel) const {
  constexpr double kBorderPx = 2;
  return sensor_.model.Contains(pixel, kBorderPx) &&
         (!sensor_.mask ||
          sensor_.mask->Row(static_cast<int>(pixel.y()))[static_cast<int>(pixel.x())] != 0);
}

Mat<2, 6> MapCamera::PoseJacobian(const Vec3& p_world, const Mat<2, 3>& d_point) const {
  Mat<2, 6> d_pose;
  d_pose << -d_point, d_point * Hat(p_world - p_world_cam_);
  return d_pose;
}

}  // namespace haltere
