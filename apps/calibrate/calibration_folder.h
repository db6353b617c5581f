#pragma once

#include "haltere/apps/output/result_store.h"
#include "haltere/apps/run/run_request.h"
#include "haltere/calibration/calibrator.h"

namespace haltere {

/// The files of one calibration. Throws InputError.
class CalibrationFolder {
 public:
  /// Locks the folder, and makes sure that Write will lose none of the user's files.
  CalibrationFolder(const RunRequest& request, const Sequence& sequence, const Warn& warn);

  /// An outcome without a calibration leaves the earlier result in earlier-run/.
  void Write(const CalibrationOutcome& outcome);

 private:
  std::filesystem::path folder_;
  std::string title_;
  ResultStore store_;
};

}  // namespace haltere
