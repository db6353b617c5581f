#include <atomic>
#include <numeric>
#include <sstream>
#include <thread>

#include <gmock/gmock.h>

#include "haltere/apps/progress_display.h"
#include "haltere/apps/run/frame_pipeline.h"
#include "haltere/apps/run/run_log.h"

#include "support/input_error.h"

namespace haltere {
namespace {

using testing::HasSubstr;

/// Numbers its frames from zero, and throws at frame 40 of the stage it is told.
struct CountingStages {
  static constexpr int kFrames = 200;

  std::string failing_stage;
  std::atomic<int> read_count = 0;
  int most_in_flight = 0;
  std::vector<TimeNs> tracked;
  std::vector<TimeNs> estimated;

  void Pass(const std::string& stage, const FrameWork& work) const {
    if (stage == failing_stage && work.step.frame.t_ns == 40) throw InputError(stage);
  }

  FrameStages Stages() {
    return {.read =
                [this](FrameWork& work) {
                  work.step.frame.t_ns = read_count++;
                  Pass("read", work);
                  return work.step.frame.t_ns < kFrames;
                },
            .decode =
                [this](FrameWork& work) {
                  // Lets later frames overtake.
                  if (work.step.frame.t_ns % 20 == 0) {
                    std::this_thread::sleep_for(std::chrono::milliseconds(2));
                  }
                  Pass("decode", work);
                },
            .track =
                [this](FrameWork& work, const ParallelLoop& loop) {
                  std::array<int, 3> calls = {};
                  loop(3, [&](int index) { ++calls.at(index); });
                  EXPECT_EQ(calls, (std::array{1, 1, 1}));
                  loop(2, [&](int index) {
                    if (index == 1) Pass("track", work);
                  });
                  tracked.push_back(work.step.frame.t_ns);
                },
            .estimate =
                [this](FrameWork& work) {
                  Pass("estimate", work);
                  most_in_flight =
                      std::max<int>(most_in_flight, read_count - std::ssize(estimated));
                  estimated.push_back(work.step.frame.t_ns);
                }};
  }
};

std::vector<TimeNs> FirstFrames(int count) {
  std::vector<TimeNs> frames(count);
  std::iota(frames.begin(), frames.end(), 0);
  return frames;
}

TEST(FramePipeline, KeepsTheOrderAndBoundsTheFramesInFlight) {
  for (const int threads : {1, ResolveThreadCount(4)}) {
    CountingStages counter;
    RunFramePipeline(counter.Stages(), threads);
    EXPECT_EQ(counter.tracked, FirstFrames(CountingStages::kFrames));
    EXPECT_EQ(counter.estimated, FirstFrames(CountingStages::kFrames));
    EXPECT_LE(counter.most_in_flight, threads == 1 ? 1 : 16);
  }
}

TEST(FramePipeline, AnErrorEndsTheRunAtItsOwnFrame) {
  for (const int threads : {1, ResolveThreadCount(4)}) {
    for (const char* stage : {"read", "decode", "track", "estimate"}) {
      CountingStages counter{.failing_stage = stage};
      EXPECT_EQ(InputErrorOf([&] { RunFramePipeline(counter.Stages(), threads); }), stage);
      EXPECT_EQ(counter.estimated, FirstFrames(40));
      EXPECT_LT(counter.read_count, 60);
    }
  }
}

TEST(FramePipeline, WithOneThreadUsesOnlyTheCallers) {
  CountingStages counter;
  FrameStages stages = counter.Stages();
  const std::thread::id caller = std::this_thread::get_id();
  const auto expect_caller = [&](auto&&) { EXPECT_EQ(std::this_thread::get_id(), caller); };
  stages.decode = stages.estimate = expect_caller;
  stages.track = [&](FrameWork&, const ParallelLoop& loop) { loop(4, expect_caller); };
  RunFramePipeline(stages, 1);
  EXPECT_GT(counter.read_count, CountingStages::kFrames);
}

TEST(CostMeter, FindsTheNinetyNinthPercentile) {
  CostMeter meter(1);
  for (int i = 200; i > 0; --i) meter.AddFrame({.decode_s = 1, .estimate_s = i - 1.0});
  const RunCost cost = meter.Read();
  EXPECT_EQ(cost.frame_p99_s, 198);
  EXPECT_EQ(cost.frame_max_s, 200);
  EXPECT_EQ(cost.stages.decode_s, 200);
}

TEST(RunLog, ARunThatEndsLostIsNotOk) {
  std::vector<std::string> warnings;
  const RunObserver observer{.warn = [&](const std::string& text) { warnings.push_back(text); }};
  RunLog log("sequence", {}, observer);
  log.AddEstimates({FrameEstimate()});
  OdometryStatus status{.waiting_reason = "too dark", .resets = {{5, "no features"}}};
  log.ReportProgress(0.5, status);
  log.ReportProgress(0.6, status);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("no features")));
  log.Conclude(status, /*interrupted=*/false, {});
  EXPECT_EQ(log.summary().status, RunStatus::kLost);
  EXPECT_EQ(log.summary().reason, "lost (no features) and did not recover: too dark");
}

TEST(ProgressDisplay, PrintsFewPlainLinesAndSaysWhyItWaits) {
  std::ostringstream stream;
  ProgressDisplay display(stream, std::nullopt);
  for (int frame = 0; frame < 1000; ++frame) {
    display.Show({frame < 30 ? Phase::kWaiting : Phase::kTracking, frame / 1000.0, frame / 20.0, 99,
                  "parallax " + std::to_string(frame)});
  }
  const std::string text = stream.str();
  EXPECT_THAT(text, testing::StartsWith("  0%    0.0 s  waiting: parallax 0\n"
                                        "  2%    1.0 s  waiting: parallax 20\n"
                                        "  3%    1.5 s  tracking 99 features\n"));
  EXPECT_EQ(std::count(text.begin(), text.end(), '\n'), 12);
}

TEST(ProgressDisplay, DrawsABarThatFitsTheTerminalAndErasesIt) {
  std::ostringstream stream;
  ProgressDisplay(stream, 45).Show({Phase::kWaiting, 0.5, 2, 0, "a long reason"});
  EXPECT_EQ(stream.str(), "\r[##########..........]  50%    2.0 s  waitin\x1b[K\r\x1b[K");
}

}  // namespace
}  // namespace haltere
