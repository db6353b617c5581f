#include "haltere/apps/simulate_sequence.h"

#include "haltere/apps/output/draft_folder.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/simulator/earlier_simulation.h"
#include "haltere/simulator/simulation_size.h"

namespace haltere {
namespace {

struct SimulationStopped : std::exception {};

// A simulation may be made again from its own poses and calibration.
void RefuseToReplaceInputs(const Paths& inputs, const std::filesystem::path& out,
                           const Paths& outdated) {
  const Sequence earlier = Sequence::Under(out);
  for (const std::filesystem::path& input : inputs) {
    if (IsSameFile(input, earlier.TrueCalibration()) || IsSameFile(input, earlier.GroundTruth()))
      continue;
    for (const std::filesystem::path& part : outdated) {
      const bool is_own_calibration = IsSameFile(input, out / part / "sensor.yaml") &&
                                      part != Sequence::Under("").GroundTruth().parent_path();
      if (LiesIn(input, out / part) && !is_own_calibration) RefuseToReplace(input);
    }
  }
}

}  // namespace

std::unique_ptr<const Simulator> SimulateSequence(const SimulationSettings& settings,
                                                  const std::filesystem::path& out,
                                                  const RunObserver& observer) {
  CheckSimulationSize(settings.simulator, settings.output);
  const DraftFolder folder(out);
  const Paths outdated =
      PartsOfEarlierSimulation(out, settings.output.cloud != SimulatedCloud::kNone);
  RefuseToReplaceInputs(settings.files, out, outdated);
  auto simulator = std::make_unique<const Simulator>(settings.simulator);
  try {
    WriteSimulation(*simulator, settings.output, folder.draft(), [&](int done, int total) {
      if (observer.should_stop()) throw SimulationStopped();
      const double fraction = static_cast<double>(done) / total;
      observer.progress({Phase::kSimulating, fraction, fraction * settings.simulator.duration_s});
    });
  } catch (const SimulationStopped&) {
    return nullptr;
  }
  if (observer.should_stop()) return nullptr;
  folder.Publish(outdated);
  return simulator;
}

}  // namespace haltere
