#include <benchmark/benchmark.h>

#include "haltere/estimator/window/marginalization.h"
#include "haltere/factors/preintegrator.h"

#include "support/recorded_window.h"

namespace haltere {
namespace {

// A full window over this many tracks per frame, with its newest state disturbed.
WindowProblem DisturbedWindow(std::int64_t tracks) {
  const Simulator simulator({.duration_s = 8, .tracks = {.count = static_cast<int>(tracks)}});
  WindowProblem problem = RecordWindow(simulator, simulator.Tracks().frames, {});
  problem.values.states.back() = problem.values.states.back().Plus(Vec<15>::Constant(1e-3));
  return problem;
}

// Both solvers take exactly three steps.
void SolveWindow(benchmark::State& state, std::unique_ptr<WindowSolver> (*make_solver)()) {
  const WindowProblem recorded = DisturbedWindow(state.range(0));
  const std::unique_ptr<WindowSolver> solver = make_solver();
  for ([[maybe_unused]] auto iteration : state) {
    state.PauseTiming();
    WindowProblem problem = recorded;
    state.ResumeTiming();
    benchmark::DoNotOptimize(solver->Solve(problem, {3, 0}));
  }
  state.counters["landmarks"] = static_cast<double>(recorded.landmarks.size());
}
BENCHMARK_CAPTURE(SolveWindow, schur, MakeSchurSolver)
    ->Arg(150)
    ->Arg(1500)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(SolveWindow, ceres, MakeCeresSolver)->Arg(150)->Unit(benchmark::kMillisecond);

void MarginalizeKeyframe(benchmark::State& state) {
  const WindowProblem problem = DisturbedWindow(150);
  WindowLinearizer linearizer;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(MarginalizeOldest(problem, linearizer));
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
