#include <algorithm>
#include <atomic>
#include <future>
#include <thread>

#include <gtest/gtest.h>

#include "estimator/simulated_run.h"

namespace haltere {
namespace {

void AppendEstimates(const std::vector<FrameEstimate>& more, std::vector<FrameEstimate>& all) {
  all.insert(all.end(), more.begin(), more.end());
}

TEST(LiveOdometry, LatestStateFollowsTheImuBetweenFrames) {
  const Simulator simulator({.duration_s = 10, .frame_rate_hz = 10});
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  Odometry odometry({}, simulator.calibration());
  std::vector<FrameEstimate> estimates;
  std::size_t next = 0;
  double longest_step_m = 0;
  for (const ImuSample& sample : simulator.imu()) {
    AppendEstimates(odometry.AddImu(sample), estimates);
    // Frames arrive late, as they do live.
    if (next < frames.size() && frames[next].t_ns + 30'000'000 <= sample.t_ns) {
      AppendEstimates(odometry.AddTracks(frames[next++]), estimates);
    }
    const std::optional<NavState> latest = odometry.LatestState();
    ASSERT_EQ(latest.has_value(), !estimates.empty());
    if (!latest) continue;
    ASSERT_EQ(latest->t_ns, sample.t_ns);
    const NavState& last = estimates.back().state;
    const Pose step = last.T_world_imu.Inverse() * latest->T_world_imu;
    const Pose true_step = simulator.TrueState(last.t_ns).T_world_imu.Inverse() *
                           simulator.TrueState(sample.t_ns).T_world_imu;
    ASSERT_LT(step.Minus(true_step).norm(), 0.015);
    longest_step_m = std::max(longest_step_m, step.position.norm());
  }
  EXPECT_GT(longest_step_m, 0.08);

  odometry.AddImu({simulator.imu().back().t_ns + 6'000'000'000});
  EXPECT_FALSE(odometry.LatestState());
}

TEST(LiveOdometry, ThreadsGiveTheEstimatesOfOneThread) {
  const Simulator simulator({.duration_s = 4, .frame_rate_hz = 10, .time_offset_s = 0.01});
  std::vector<Frame> frames;
  for (const TimeNs t_ns : simulator.frame_times_ns()) frames.push_back(simulator.Render(t_ns));
  Odometry alone({}, simulator.calibration());
  const SimulatedRun expected =
      Feed(simulator, alone, [&](std::size_t i) { return alone.AddFrame(frames[i]); });

  Odometry shared({}, simulator.calibration());
  std::vector<FrameEstimate> by_imu;
  std::vector<FrameEstimate> estimates;
  std::atomic<TimeNs> camera_ns = 0;
  std::thread imu_thread([&] {
    for (const ImuSample& sample : simulator.imu()) {
      while (sample.t_ns - 60'000'000 > camera_ns) std::this_thread::yield();
      AppendEstimates(shared.AddImu(sample), by_imu);
      shared.LatestState();
    }
  });
  for (const Frame& frame : frames) {
    camera_ns = frame.t_ns;
    AppendEstimates(shared.AddFrame(frame), estimates);
    shared.status();
  }
  camera_ns = INT64_MAX;
  imu_thread.join();

  AppendEstimates(by_imu, estimates);
  std::ranges::sort(estimates, {}, [](const FrameEstimate& it) { return it.state.t_ns; });
  ExpectSameEstimates(estimates, expected.estimates);
}

TEST(LiveOdometry, TheImuThreadDoesNotWaitForAFrame) {
  const Simulator simulator({.duration_s = 4});
  Odometry odometry({}, simulator.calibration());
  for (const ImuSample& sample : simulator.imu()) odometry.AddImu(sample);
  ImuSample sample = simulator.imu().back();
  int predictions = 0;
  // A factor source runs in the middle of a frame: if the other thread waited, this would hang.
  odometry.AddFactorSource([&](const NavState&, const NavState&) {
    sample.t_ns += 5'000'000;
    const auto add_and_predict = [&] {
      odometry.AddImu(sample);
      return odometry.LatestState().value().t_ns;
    };
    predictions += std::async(std::launch::async, add_and_predict).get() == sample.t_ns ? 1 : 0;
    return std::vector<CustomFactor>();
  });
  for (const TrackedFrame& frame : simulator.Tracks().frames) odometry.AddTracks(frame);
  EXPECT_GT(predictions, 3);
}

}  // namespace
}  // namespace haltere
