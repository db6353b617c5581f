#include "haltere/rig/corrected_rig.h"

#include <gtest/gtest.h>

#include "haltere/factors/imu_excitation.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/geometry/reprojection.h"
#include "haltere/rig/rolling_shutter.h"

#include "support/numeric_jacobian.h"

namespace haltere {
namespace {

Calibration RigWith(Lens lens, const std::vector<double>& coefficients) {
  const CameraModel model(lens, 640, 480, {380, 385, 322, 236}, coefficients);
  return {.cameras = {{model, {Exp({0.1, -2, 1}), {0.1, 0.2, 0.3}}, 0.01},
                      {model, {Exp({0.2, -2, 1}), {0.2, 0.2, 0.3}}},
                      {model, {Exp({1, 0, 1}), {0, 0.1, 0.3}}}},
          .time_offset_s = 0.02};
}

std::vector<Calibration> RigsWithEveryLens() {
  return {RigWith(Lens::kPinhole, {}),
          RigWith(Lens::kRadialTangential, {-0.2, 0.07, 1e-4, 2e-4}),
          RigWith(Lens::kEquidistant, {0.003, 0.001, -0.002, 0.0002}),
          RigWith(Lens::kFov, {0.93}),
          RigWith(Lens::kUnified, {0.8}),
          RigWith(Lens::kUnified, {0.8, -0.1, 0.02, 1e-4, 2e-4}),
          RigWith(Lens::kExtendedUnified, {0.6, 1.1}),
          RigWith(Lens::kDoubleSphere, {-0.2, 0.6})};
}

TEST(CorrectedRig, FindsTheCorrectionThatItWasGiven) {
  for (const Calibration& given : RigsWithEveryLens()) {
    CorrectedRig rig(given);
    Correction correction = Correction::LinSpaced(rig.layout().size(), 0.01, 0.03);
    for (int camera = 0; camera < rig.cameras(); ++camera) {
      const int count = rig.lens(camera).coefficient_count();
      correction
          .segment(rig.layout().Lens(camera).start + LensAt::kCoefficients + count,
                   LensAt::kMostCoefficients - count)
          .setZero();
    }
    rig.Set(correction);
    EXPECT_TRUE(rig.CorrectionTo(rig.current()).isApprox(correction, 1e-8));
    rig.Set(Correction::Zero(correction.size()));
    EXPECT_EQ(rig.current().cameras[1].model.coefficients(), given.cameras[1].model.coefficients());
  }
}

TEST(CorrectedLens, ProjectingEqualsMeasuringWithTheOtherLens) {
  const FrameTiming timing{0, {0.3, -0.2, 0.1}, {1, 0.5, -1}};
  const Vec2 pixel(100, 400);
  constexpr double kInverseDepth = 0.4;
  for (Calibration given : RigsWithEveryLens()) {
    given.cameras[0].readout_time_s = 0;
    const CorrectedRig rig(given);
    const MeasuredBearing seen = MeasuredBearing::FromPixel(given.cameras[0].model, pixel).value();
    LensPixel projected;
    ASSERT_TRUE(rig.lens(0).Project(seen.direction, kInverseDepth,
                                    {{given.cameras[0], timing}, pixel.y(), 0}, true, projected));
    EXPECT_TRUE(MatchesCentralDifferences(
        projected.d_lens,
        [&](const VecX& step) -> VecX {
          Correction correction = Correction::Zero(rig.layout().size());
          correction.segment<LensAt::kSize>(rig.layout().Lens(0).start) = step;
          CorrectedRig other = rig;
          other.Set(correction);
          const CameraCalibration& camera = other.current().cameras[0];
          return camera.model.Project(seen.direction).value() -
                 CompensateRollingShutter(camera, timing, pixel, kInverseDepth);
        },
        1e-5));
  }
}

TEST(ImuExcitation, NoiseAloneGivesAConstantJacobianAndMotionDoesNot) {
  const auto jacobian_after = [](ImuExcitation& excitation, double accel_x) {
    ImuBuffer imu;
    for (TimeNs t_ns = 0; t_ns <= 200'000'000; t_ns += 5'000'000)
      imu.Add({t_ns, Vec3::Zero(), {accel_x, 0, 9.81}});
    const PreintegratedImu interval =
        Preintegrate(imu.Between(0, 200'000'000), {1e-4, 2e-3, 1e-5, 1e-3}, {});
    return excitation.Denoise(interval).d_increments_d_gains(NavState::kVelocity, kGyroGains);
  };
  ImuExcitation excitation;
  const double first = jacobian_after(excitation, 1);
  EXPECT_NEAR(first, 0.2, 1e-9);
  EXPECT_NEAR(jacobian_after(excitation, 1.01), first, 1e-9);
  EXPECT_NEAR(jacobian_after(excitation, 1.1), 1.1 * first, 1e-9);
}

}  // namespace
}  // namespace haltere
