#include "estimator/simulated_run.h"

#include <algorithm>

#include <gtest/gtest.h>

namespace haltere {

double SimulatedRun::AteM() const {
  if (estimates.empty()) return HUGE_VAL;
  Eigen::Matrix3Xd from(3, estimates.size());
  Eigen::Matrix3Xd to(3, estimates.size());
  for (Eigen::Index i = 0; i < from.cols(); ++i) {
    from.col(i) = estimates[i].state.T_world_imu.position;
    to.col(i) = truth[i].T_world_imu.position;
  }
  from.colwise() -= Vec3(from.rowwise().mean());
  to.colwise() -= Vec3(to.rowwise().mean());
  const Mat3 sums = to.lazyProduct(from.transpose());
  const double yaw = std::atan2(sums(1, 0) - sums(0, 1), sums(0, 0) + sums(1, 1));
  return (Exp({0, 0, yaw}).toRotationMatrix().lazyProduct(from) - to).norm() /
         std::sqrt(estimates.size());
}

Vec6 SimulatedRun::FinalError() const {
  const Pose& first = estimates.at(0).state.T_world_imu;
  const Pose& first_true = truth.front().T_world_imu;
  const Quat yaw = Exp({0, 0, TwistAboutZ(first.rotation * first_true.rotation.conjugate())});
  const Pose T_estimated_true{yaw, first.position - yaw * first_true.position};
  return estimates.back().state.T_world_imu.Minus(T_estimated_true * truth.back().T_world_imu);
}

double SimulatedRun::SecondsToFirstPose() const {
  return estimates.empty() ? HUGE_VAL : ToSeconds(estimates[0].state.t_ns - kSimulationStartNs);
}

const FrameEstimate& SimulatedRun::At(double t_s) const {
  const auto found = std::find_if(estimates.begin(), estimates.end(), [&](const auto& estimate) {
    return estimate.state.t_ns >= kSimulationStartNs + ToNanoseconds(t_s);
  });
  return estimates.at(found - estimates.begin());
}

SimulatedRun Feed(const Simulator& simulator, Odometry& odometry,
                  const std::function<std::vector<FrameEstimate>(std::size_t)>& add_frame,
                  const std::vector<ImuSample>* other_imu) {
  SimulatedRun run;
  const auto keep = [&](const std::vector<FrameEstimate>& estimates) {
    for (const FrameEstimate& estimate : estimates) {
      run.estimates.push_back(estimate);
      run.truth.push_back(simulator.TrueState(estimate.state.t_ns));
    }
  };
  const std::vector<TimeNs>& stamps = simulator.frame_times_ns();
  std::size_t next = 0;
  for (const ImuSample& sample : other_imu != nullptr ? *other_imu : simulator.imu()) {
    keep(odometry.AddImu(sample));
    while (next < stamps.size() && stamps[next] <= sample.t_ns) keep(add_frame(next++));
  }
  run.status = odometry.status();
  run.warnings = odometry.Warnings();
  run.calibration = odometry.calibration();
  run.map = odometry.TakeMapPoints(true);
  return run;
}

SimulatedRun RunOnTracks(const Simulator& simulator, const OdometryOptions& options) {
  return RunOnTracks(simulator, simulator.Tracks().frames, options);
}

SimulatedRun RunOnTracks(const Simulator& simulator, const std::vector<TrackedFrame>& frames,
                         const OdometryOptions& options) {
  Odometry odometry(options, simulator.calibration());
  return Feed(simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); });
}

void ExpectSameEstimates(const std::vector<FrameEstimate>& a, const std::vector<FrameEstimate>& b) {
  ASSERT_EQ(a.size(), b.size());
  ASSERT_FALSE(a.empty());
  for (std::size_t i = 0; i < a.size(); ++i) {
    ASSERT_EQ(a[i].state.t_ns, b[i].state.t_ns);
    ASSERT_EQ(a[i].state.Minus({}), b[i].state.Minus({}));
  }
}

std::vector<TrackedFrame> TracksWithImages(const Simulator& simulator) {
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  for (TrackedFrame& frame : frames) frame.images = simulator.Render(frame.t_ns).images;
  return frames;
}

}  // namespace haltere
