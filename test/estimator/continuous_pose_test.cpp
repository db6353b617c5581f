#include "haltere/estimator/continuous_pose.h"

#include <gtest/gtest.h>

#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

TEST(ContinuousPose, WorksAJumpOffSlowly) {
  SimulatorOptions options = SimulatorOptions::Noiseless();
  options.duration_s = 8;
  const Simulator simulator(options);
  ImuBuffer imu;
  for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
  ContinuousPose continuous;
  Vec6 jump;
  jump << 0.1, 0, 0, 0, 0, 0.01;
  Vec6 error = Vec6::Zero();
  for (const TimeNs t_ns : simulator.frame_times_ns()) {
    NavState state = simulator.TrueState(t_ns);
    const Pose truth = state.T_world_imu;
    if (t_ns > kSimulationStartNs + ToNanoseconds(1)) state.T_world_imu = truth.Plus(jump);
    const Vec6 next = continuous.Follow(state, imu, simulator.calibration().imu_noise).Minus(truth);
    EXPECT_LT((next - error).norm(), 0.004);
    error = next;
  }
  EXPECT_LT((error - jump).norm(), 1e-3);
}

}  // namespace
}  // namespace haltere
