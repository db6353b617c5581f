#include <gtest/gtest.h>

#include "haltere/factors/photometric.h"
#include "haltere/geometry/reprojection.h"
#include "haltere/rig/rolling_shutter.h"

namespace haltere {
namespace {

CameraModel WideCamera() {
  return {Lens::kDoubleSphere, 400, 400, {90, 91, 200, 199}, {-0.2, 0.55}};
}

Image Waves(const Vec2& shift, double gain, double offset) {
  Image image{400, 400};
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const double wave = std::sin(0.5 * (x - shift.x())) + std::cos(0.4 * (y - shift.y()));
      image.grey.push_back(static_cast<std::uint8_t>(std::lround(offset + gain * wave)));
    }
  }
  return image;
}

TEST(Reprojection, IsThePixelErrorAlsoBehindTheImagePlane) {
  const CameraModel camera = WideCamera();
  for (const Vec3& ray : {Vec3(0.1, 0.2, 1), Vec3(1, 0.5, 0), Vec3(1, -1, -0.3)}) {
    const Vec2 error(0.3, -0.2);
    const auto measured = MeasuredBearing::FromPixel(camera, camera.Project(ray).value() - error);
    ASSERT_TRUE(measured);
    EXPECT_LT((ReprojectionResidual(*measured, 7 * ray) - error).norm(), 2e-3);
  }
}

TEST(Photometric, FindsAShiftWhateverTheBrightness) {
  const Vec2 pixel(220.3, 180.6);
  const Vec2 shift(0.4, -0.3);
  const PatchVector patch = SamplePatch(Waves({0, 0}, 50, 120), pixel).value();
  const Image darker = Waves(shift, 25, 70);
  const auto norm_at = [&](const Vec2& at) {
    return PhotometricResidual({&patch, &darker, Mat2::Identity()}, at).col(0).norm();
  };
  EXPECT_LT(norm_at(pixel + shift), 2);
  EXPECT_GT(norm_at(pixel), 15);
}

TEST(Photometric, RefusesFlatAndCutOffPatches) {
  EXPECT_FALSE(SamplePatch(Waves({0, 0}, 0, 120), {100, 100}));
  EXPECT_FALSE(SamplePatch(Waves({0, 0}, 50, 120), {2, 100}));
}

TEST(RollingShutter, UndoesTheMotionDuringReadout) {
  const CameraCalibration camera{WideCamera(), {Exp({0.1, 1.2, 0.3}), {0.1, 0, 0.05}}, 0.03};
  const FrameTiming timing{0, {1, -2, 0.5}, {2, 1, -1}};
  const Vec3 p_cam(0.5, 1, 2);
  const Vec3 p_imu = camera.T_imu_cam * p_cam;
  const Vec2 global = camera.model.Project(p_cam).value();
  Vec2 rolling = global;
  Vec3 p_row = p_cam;
  for (int i = 0; i < 10; ++i) {
    const CameraPlacement row =
        PlaceCamera({}, timing, camera.T_imu_cam, 0.03 * (rolling.y() / 399 - 0.5));
    p_row = row.R_world_cam.transpose() * (p_imu - row.p_world_cam);
    rolling = camera.model.Project(p_row).value();
  }
  EXPECT_GT((rolling - global).norm(), 0.5);
  EXPECT_LT((CompensateRollingShutter(camera, timing, rolling, 1 / p_row.norm()) - global).norm(),
            1e-6);
}

TEST(RollingShutter, AllowsForTheAccelerationDuringTheReadout) {
  const CameraCalibration camera{WideCamera(), {}, 0.04};
  const Vec3 acceleration(20, 0, 0);
  const Vec2 rolling(200, 60);
  const Vec3 p_row = camera.model.Unproject(rolling).value();
  const double delay_s = 0.04 * ReadoutShare(camera.model, rolling.y());
  const Vec2 global = camera.model.Project(p_row + acceleration * delay_s * delay_s / 2).value();
  EXPECT_GT((rolling - global).norm(), 0.1);
  EXPECT_LT(
      (CompensateRollingShutter(camera, {.acceleration_imu = acceleration}, rolling, 1) - global)
          .norm(),
      1e-6);
}

}  // namespace
}  // namespace haltere
