#include <benchmark/benchmark.h>

#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/preintegrator.h"

#include "support/recorded_window.h"

namespace haltere {
namespace {

// A full window over this many tracks per frame, with its newest state disturbed.
RecordedWindow DisturbedWindow(std::int64_t tracks) {
  const Simulator simulator({.duration_s = 8, .tracks = {.count = static_cast<int>(tracks)}});
  RecordedWindow recorded = RecordWindow(simulator, simulator.Tracks().frames, {});
  Bundle& window = recorded.window;
  VecX& pose = window.graph.values[window.KeysOf(window.frames() - 1).pose].coordinates;
  pose = Plus(Space::kPose, pose, Vec6::Constant(1e-3));
  return recorded;
}

// Both solvers take exactly three steps.
void SolveWindow(benchmark::State& state, SolverKind solver) {
  const Bundle recorded = DisturbedWindow(state.range(0)).window;
  for ([[maybe_unused]] auto iteration : state) {
    state.PauseTiming();
    Bundle window = recorded;
    state.ResumeTiming();
    benchmark::DoNotOptimize(
        Minimize(window, {.solver = solver,
                          .steps = 3,
                          .covariances = {window.KeysOf(window.frames() - 1).both()}}));
  }
  state.counters["landmarks"] = static_cast<double>(recorded.landmarks.size());
}
BENCHMARK_CAPTURE(SolveWindow, schur, SolverKind::kSchur)
    ->Arg(150)
    ->Arg(1500)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(SolveWindow, ceres, SolverKind::kCeres)->Arg(150)->Unit(benchmark::kMillisecond);

void MarginalizeKeyframe(benchmark::State& state) {
  const RecordedWindow recorded = DisturbedWindow(150);
  for ([[maybe_unused]] auto iteration : state) {
    state.PauseTiming();
    auto [window, prior] = recorded;
    state.ResumeTiming();
    prior.MarginalizeOldest(window);
  }
}
BENCHMARK(MarginalizeKeyframe)->Unit(benchmark::kMillisecond);

void PreintegrateOneSecond(benchmark::State& state) {
  const Simulator simulator({.duration_s = 1});
  ImuBuffer imu;
  for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
  const ImuInterval interval = imu.Between(imu.samples().front().t_ns, imu.samples().back().t_ns);
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(Preintegrate(interval, simulator.calibration().imu_noise, {}));
  }
}
BENCHMARK(PreintegrateOneSecond)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace haltere
