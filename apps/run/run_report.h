#pragma once

#include "haltere/apps/run/result_folder.h"
#include "haltere/diagnosis/subject.h"
#include "haltere/evaluation/report/run_history.h"

namespace haltere {

/// The text of a run's report.html. Reads the trajectories and the observations back from
/// `results`.
std::string FormatRunReport(const std::string& title, const RunSummary& summary,
                            const RunHistory& history, const ResultFolder& results,
                            const Subject& subject, const std::string& sections);

}  // namespace haltere
