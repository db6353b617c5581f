#include <gmock/gmock.h>

#include "haltere/estimator/map_covariance.h"

#include "estimator/simulated_run.h"

namespace haltere {
namespace {

constexpr double kChiSquare6Of999 = 22.5;

class Revisits : public testing::TestWithParam<BackendKind> {};

// With few kept keyframes, most matches are of places that the back end has to take up again.
TEST_P(Revisits, LowerTheBackEndsOwnErrorAndLeaveItsCovarianceFull) {
  const Simulator simulator({.duration_s = 40, .frame_rate_hz = 5});
  const std::vector<TrackedFrame> frames = TracksWithImages(simulator);
  const SimulatedRun plain = RunOnTracks(simulator, frames, {.backend = GetParam()});
  for (const int keyframes : {4, 20}) {
    SCOPED_TRACE(keyframes);
    const SimulatedRun looped =
        RunOnTracks(simulator, frames,
                    {.backend = GetParam(), .loop_closure = true, .loop_keyframes = keyframes});
    const Mat6& covariance = looped.estimates.back().pose_covariance;
    const Vec6 error = looped.FinalError();
    EXPECT_LT(looped.AteM(), plain.AteM());
    EXPECT_LT(covariance(5, 5), plain.estimates.back().pose_covariance(5, 5));
    EXPECT_FALSE(covariance.isDiagonal(1e-3));
    EXPECT_LT(error.dot(covariance.inverse() * error), kChiSquare6Of999);
    EXPECT_THAT(looped.warnings, testing::IsEmpty());
  }
}

TEST_P(Revisits, OfAGivenMapReachTheBackEndAndGiveAFullCovariance) {
  const Simulator simulator({.duration_s = 30, .frame_rate_hz = 5});
  const std::vector<TrackedFrame> frames = TracksWithImages(simulator);
  Odometry mapper(OdometryOptions{.loop_closure = true}, simulator.calibration());
  const SimulatedRun mapped =
      Feed(simulator, mapper, [&](std::size_t i) { return mapper.AddTracks(frames[i]); });
  const auto locate = [&](int keyframes) {
    Odometry odometry(OdometryOptions{.backend = GetParam(), .loop_keyframes = keyframes},
                      simulator.calibration());
    odometry.UsePlaces(mapper.Places());
    constexpr std::size_t kFirstFrame = 25;
    return Feed(simulator, odometry, [&](std::size_t i) {
      return i < kFirstFrame ? std::vector<FrameEstimate>() : odometry.AddTracks(frames[i]);
    });
  };
  const FrameEstimate with = locate(20).estimates.back();
  const FrameEstimate without = locate(0).estimates.back();
  ASSERT_TRUE(with.is_located);
  constexpr int kGyroBiasZ = 5;
  EXPECT_LT(with.velocity_bias_covariance(kGyroBiasZ, kGyroBiasZ),
            without.velocity_bias_covariance(kGyroBiasZ, kGyroBiasZ));
  const Mat3 position_by_rotation = with.pose_covariance.topRightCorner<3, 3>();
  EXPECT_GT(position_by_rotation.cwiseAbs().minCoeff(), 0);
  const Vec6 error = with.state.T_world_imu.Minus(mapped.estimates.back().state.T_world_imu);
  EXPECT_LT(error.head<3>().norm(), 0.03);
  EXPECT_LT(error.dot(with.pose_covariance.inverse() * error), kChiSquare6Of999);
}

// Two poses that shift and turn about the vertical as one body are exact relative to each other.
TEST(MapCovariance, LosesWhatAPoseSharesWithItsOrigin) {
  const Vec3 origin(1, -2, 0.5);
  const Vec3 lever(3, 4, 1);
  Eigen::Matrix<double, 12, 4> gauge = Eigen::Matrix<double, 12, 4>::Zero();
  gauge.topLeftCorner<3, 3>() = gauge.block<3, 3>(6, 0) = Mat3::Identity();
  gauge.col(3) << Vec3::UnitZ().cross(origin + lever), Vec3::UnitZ(), Vec3::UnitZ().cross(origin),
      Vec3::UnitZ();
  Mat<12> joint = gauge.lazyProduct(gauge.transpose());
  const Mat6 own = Vec6(1, 2, 3, 4, 5, 6).asDiagonal();
  joint.topLeftCorner<6, 6>() += own;
  EXPECT_TRUE(CovarianceFromOrigin(joint, lever).isApprox(own));

  const Mat6 shared = gauge.topRows<6>() * gauge.topRows<6>().transpose();
  EXPECT_TRUE(CovarianceOfPlace({1, 1, 0}, origin + lever).isApprox(shared));
}

INSTANTIATE_TEST_SUITE_P(BackEnds, Revisits,
                         testing::Values(BackendKind::kWindow, BackendKind::kFilter));

}  // namespace
}  // namespace haltere
