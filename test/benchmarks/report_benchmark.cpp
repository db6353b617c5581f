#include <benchmark/benchmark.h>

#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/evaluation/report/report_page.h"
#include "haltere/simulator/simulator.h"

#include "support/temporary_folder.h"

namespace haltere {
namespace {

/// All that report.html adds to a run of the given seconds, at 20 Hz with ground truth at 200 Hz.
void ReportOfARun(benchmark::State& state) {
  SimulatorOptions options;
  options.duration_s = 0.1;
  const Simulator still(options);
  TrackedFrame tracks = still.Tracks().frames.front();
  tracks.images = still.Render(tracks.t_ns).images;

  options.duration_s = static_cast<double>(state.range(0));
  const Simulator flight(options);
  std::string truth;
  for (const NavState& row : flight.true_states()) truth += GroundTruthRow(row);
  std::string states;
  std::vector<FrameEstimate> estimates;
  for (const TimeNs t_ns : flight.frame_times_ns()) {
    estimates.push_back({flight.TrueStateOfFrame(t_ns), Mat6::Constant(1 / 3e3)});
    states += StatesRow(estimates.back());
  }
  const TemporaryFolder folder;
  const auto states_file = folder.Write("states.csv", states);
  const auto truth_file = folder.Write("truth.csv", truth);

  while (state.KeepRunningBatch(std::ssize(estimates))) {
    RunHistory history(flight.calibration());
    for (const FrameEstimate& estimate : estimates) {
      history.BeginFrame(estimate.state.t_ns, tracks);
      history.AddEstimates({estimate});
      history.AddMapPoints(std::vector<MapPoint>(10, {estimate.state.v_world.cast<float>()}));
      history.EndFrame({1 / 3e3, 1 / 3e3, 1 / 3e3, 1 / 3e3, 1 / 3e3}, true, "");
    }
    const TrajectoryPlot plot =
        PlotTrajectory("", states_file, truth_file, {}, history.origin_ns());
    const std::string page =
        FormatPage({.scenes = {{"", {plot}, history.map()}}, .history = &history});
    WriteWholeFile(folder / "report.html", page);
    state.counters["page_mb"] = 1e-6 * static_cast<double>(page.size());
  }
}
BENCHMARK(ReportOfARun)->Arg(30)->Arg(600)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace haltere
