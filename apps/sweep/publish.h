#pragma once

#include "haltere/apps/sweep/experiment.h"
#include "haltere/apps/sweep/sweep_folder.h"
#include "haltere/evaluation/report/report_page.h"

namespace haltere {

/// Writes the CSV files, the Markdown and LaTeX tables, figures/, and `page` as report.html with
/// all of them added. Returns the tables to print.
std::vector<Table> PublishResults(const Experiment& experiment,
                                  const std::vector<JobResult>& results, Report page,
                                  const SweepFolder& folder);

}  // namespace haltere
