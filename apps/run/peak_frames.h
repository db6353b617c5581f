#pragma once

#include "haltere/apps/run/run_summary.h"
#include "haltere/diagnosis/subject.h"
#include "haltere/evaluation/report/report_page.h"

namespace haltere {

/// The frames before a loss, and those where the error or the rejections peak, in time order. The
/// error is known only after the run, so they are read again from the recording and from
/// `observations_file`. Throws InputError.
std::vector<PeakFrame> ReadPeakFrames(const Subject& subject, const RunSummary& summary,
                                      const RunHistory& history, const ReportScene& scene,
                                      const std::filesystem::path& observations_file);

}  // namespace haltere
