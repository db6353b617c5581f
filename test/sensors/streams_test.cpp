#include <limits>
#include <vector>

#include <gmock/gmock.h>

#include "haltere/sensors/camera_clock.h"
#include "haltere/sensors/imu_stream.h"
#include "haltere/simulator/random.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

struct Streamed {
  ImuBuffer imu;
  std::vector<Fault> faults;
};

Streamed Stream(const std::vector<ImuSample>& samples) {
  ImuStream stream({}, {}, SimulatedImuOptions().noise);
  FaultLog log;
  for (const ImuSample& sample : samples) stream.Add(sample);
  stream.Reach(std::numeric_limits<TimeNs>::max(), log);
  Streamed streamed{stream.buffer()};
  for (const FaultReport& report : log.Reports(0)) streamed.faults.push_back(report.fault);
  return streamed;
}

TEST(ImuClock, RestoresTheStampsOfBurstsAndKeepsAGap) {
  const Simulator truth({.duration_s = 6, .imu = {.gap = {3, 0.2}}});
  const Streamed streamed =
      Stream(Simulator({.duration_s = 6, .imu = {.gap = {3, 0.2}, .burst = 8}}).imu());
  EXPECT_THAT(streamed.faults, ElementsAre(Fault::kImuStamps, Fault::kImuGap));
  for (const ImuSample& sample : truth.imu()) {
    const double t_s = ToSeconds(sample.t_ns - kSimulationStartNs);
    if (t_s < 0.5 || t_s > 5.5) continue;
    ASSERT_LT((streamed.imu.At(sample.t_ns).gyro - sample.gyro).norm(), 1e-3) << t_s;
  }
}

TEST(ImuClock, LeavesTheTrueStampsOfAStreamThatDropsSamples) {
  std::vector<ImuSample> samples = Simulator({.duration_s = 6}).imu();
  Random random(1, RandomStream::kStamps);
  std::erase_if(samples, [&](const ImuSample&) { return random.Uniform() < 0.4; });
  const Streamed streamed = Stream(samples);
  EXPECT_TRUE(
      std::ranges::equal(streamed.imu.samples(), samples, {}, &ImuSample::t_ns, &ImuSample::t_ns));
}

TEST(ImuFaults, DistrustOnlyTheAxisThatClips) {
  SimulatorOptions trot{.duration_s = 4, .motion = SimulatedMotion::kTrot, .pause = {0, 0}};
  EXPECT_THAT(Stream(Simulator(trot).imu()).faults, IsEmpty());
  trot.imu.accel_range_mps2 = 39.2;
  const Streamed streamed = Stream(Simulator(trot).imu());
  EXPECT_THAT(streamed.faults, ElementsAre(Fault::kImuClipped));
  int distrusted = 0;
  const ImuInterval all =
      streamed.imu.Between(kSimulationStartNs, streamed.imu.samples().back().t_ns);
  for (const ImuExtraVariance& extra_variance : all.extra_variances) {
    ASSERT_EQ(extra_variance.sum(), extra_variance[3]);
    distrusted += extra_variance[3] > 0 ? 1 : 0;
  }
  EXPECT_GT(distrusted, 10);
  EXPECT_LT(distrusted, std::ssize(all.extra_variances) / 8);
}

TEST(ImuFaults, ANoiselessRestIsNotHeld) {
  SimulatorOptions stop = SimulatorOptions::Noiseless();
  stop.motion = SimulatedMotion::kStop;
  EXPECT_THAT(Stream(Simulator(stop).imu()).faults, IsEmpty());
}

TEST(CameraClock, ReplacesUnevenStampsOnlyIfTheImageMovesEvenly) {
  constexpr TimeNs kPeriodNs = 50'000'000;
  for (const bool stamps_are_true : {false, true}) {
    CameraClock clock;
    Random random(1, RandomStream::kStamps);
    TimeNs taken_ns = 0;
    for (int tick = 1; tick < 300; tick += tick % 37 == 0 ? 2 : 1) {
      const TimeNs stamp_ns = tick * kPeriodNs + ToNanoseconds(random.Uniform(-0.01, 0.01));
      const TimeNs before_ns =
          std::exchange(taken_ns, stamps_are_true ? stamp_ns : tick * kPeriodNs);
      const TimeNs result_ns =
          clock.Add(stamp_ns, 100 * ToSeconds(taken_ns - before_ns) + random.Uniform(0, 0.2));
      ASSERT_TRUE(tick < 60 || std::abs(ToSeconds(result_ns - taken_ns)) < 0.003) << tick;
    }
    EXPECT_EQ(clock.replaces_stamps(), !stamps_are_true);
  }
}

}  // namespace
}  // namespace haltere
