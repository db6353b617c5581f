#include <atomic>
#include <future>

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "haltere/apps/calibrate/calibrate_sequence.h"
#include "haltere/apps/evaluate_files.h"
#include "haltere/apps/json_output.h"
#include "haltere/apps/run/request_files.h"
#include "haltere/apps/run/run_sequence.h"
#include "haltere/apps/simulate_sequence.h"
#include "haltere/apps/simulation_inputs.h"
#include "haltere/config/option_text.h"

#include "bindings.h"

namespace haltere {
namespace {

using std::filesystem::path;

// Python sees Ctrl-C only on its main thread and with the GIL, so another thread does the work.
void RunInterruptibly(const std::function<void(const std::atomic<bool>& should_stop)>& work) {
  std::atomic<bool> should_stop = false;
  std::future<void> done = std::async(std::launch::async, work, std::cref(should_stop));
  const auto has_ended = [&] {
    const nb::gil_scoped_release unlocked;
    return done.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  };
  while (!has_ended()) {
    if (!should_stop && PyErr_CheckSignals() != 0) should_stop = true;
  }
  if (should_stop) throw nb::python_error();
  done.get();
}

// `read` gets its turn while the folder is still locked, so that it reads no other command's files.
RunObserver ObserverFor(const std::atomic<bool>& should_stop, const nb::callable& read) {
  return {.should_stop = [&] { return should_stop.load(); },
          .finished =
              [&] {
                const nb::gil_scoped_acquire locked;
                if (!should_stop) read();
              }};
}

void RunToFolder(const path& sequence, const path& out, const std::vector<path>& calibration_files,
                 const std::optional<path>& cloud, const std::optional<path>& config,
                 const std::vector<std::string>& assignments, const nb::callable& read) {
  RunInterruptibly([&](const std::atomic<bool>& should_stop) {
    const RunObserver observer = ObserverFor(should_stop, read);
    const std::optional<path> settings = ConfigSetAside(config, out, observer.warn);
    RunSequence({.sequence = sequence,
                 .out = out,
                 .calibration_files = calibration_files,
                 .settings = LoadSettings(settings, assignments),
                 .map = cloud,
                 .config = settings},
                observer);
  });
}

void CalibrateToFolder(const path& sequence, const path& out,
                       const std::vector<path>& calibration_files,
                       const std::optional<std::string>& lens,
                       const std::vector<std::string>& assignments, const nb::callable& read) {
  RunInterruptibly([&](const std::atomic<bool>& should_stop) {
    CalibrateSequence({sequence, out, calibration_files, LoadSettings(std::nullopt, assignments)},
                      lens, ObserverFor(should_stop, read));
  });
}

// Some of the settings name files, so all are encoded as paths are.
void SimulateToFolder(const path& out, const std::vector<path>& assignments) {
  const SimulationSettings settings = LoadSimulationSettings([&](OptionTable& table) {
    ApplyAssignments({assignments.begin(), assignments.end()}, table);
  });
  for (const std::string& warning : settings.warnings) {
    if (PyErr_WarnFormat(PyExc_UserWarning, 2, "%s", warning.c_str()) != 0)
      throw nb::python_error();
  }
  RunInterruptibly([&](const std::atomic<bool>& should_stop) {
    SimulateSequence(settings, out, {.should_stop = [&] { return should_stop.load(); }});
  });
}

std::string EvaluateToJson(const path& estimate, const path& reference, const std::string& align,
                           const std::optional<std::string>& estimate_order,
                           const std::optional<std::string>& reference_order,
                           const std::optional<std::string>& max_gap_s) {
  const nb::gil_scoped_release unlocked;
  return FormatJson(EvaluateFiles(estimate, reference, ParseAlignment(align),
                                  ParsePairOptions(estimate_order, reference_order, max_gap_s)));
}

}  // namespace

void BindCommands(nb::module_& module) {
  module.def("run", RunToFolder, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg().none(), nb::arg(), nb::arg());
  module.def("calibrate", CalibrateToFolder, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg(), nb::arg());
  module.def("simulate", SimulateToFolder);
  module.def("evaluate", EvaluateToJson, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg().none(), nb::arg().none());
}

}  // namespace haltere
