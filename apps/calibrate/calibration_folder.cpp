#include "haltere/apps/calibrate/calibration_folder.h"

#include <nlohmann/json.hpp>

#include "haltere/apps/calibrate/calibration_report.h"
#include "haltere/apps/camchain_file.h"
#include "haltere/apps/run/request_files.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {

CalibrationFolder::CalibrationFolder(const RunRequest& request, const Sequence& sequence,
                                     const Warn& warn)
    : folder_(request.out),
      title_(request.sequence.string()),
      store_(folder_, {"calibration.json", {"report.html", "camchain.yaml", "calibration.yaml"}}) {
  store_.Protect(InputFilesOf(request, sequence), warn);
}

void CalibrationFolder::Write(const CalibrationOutcome& outcome) {
  store_.Begin({{"format_version", kFormatVersion}, {"status", "running"}});
  if (outcome.calibration) {
    WriteKalibrFile(folder_ / "calibration.yaml", *outcome.calibration);
    WriteCamchain(folder_ / "camchain.yaml", *outcome.calibration);
  }
  WriteWholeFile(folder_ / "report.html", FormatCalibrationReport(title_, outcome));
  store_.WriteStatus(nlohmann::ordered_json::parse(FormatJson(outcome)));
  store_.Conclude(outcome.calibration.has_value());
}

}  // namespace haltere
