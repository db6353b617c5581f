#pragma once

#include "haltere/apps/run/recording_marks.h"
#include "haltere/apps/run/run_request.h"

namespace haltere {

/// Holds the request's recording against a run's marks. Throws InputError if both its frames and
/// its IMU differ. If only one does, as after retouching the images, it returns a warning.
std::optional<std::string> CompareWithMarks(const RunRequest& request, const RecordingMarks& marks);

}  // namespace haltere
