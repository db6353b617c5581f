#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {

/// Records what an estimator was given as a sequence of tracks, which reads back bit for bit.
class TracksWriter {
 public:
  /// Writes into `folder`/mav0, with a copy of the reference trajectory of `source`. Throws
  /// InputError if that would overwrite `source`.
  TracksWriter(const std::filesystem::path& folder, const Sequence& source,
               const Calibration& calibration);

  /// Throws as the constructor would, and writes nothing.
  static void CheckTarget(const std::filesystem::path& folder, const Sequence& source);
  /// Every file that a writer into `folder` may make.
  static std::vector<std::filesystem::path> FilesUnder(const std::filesystem::path& folder);

  void Add(const std::vector<ImuSample>& samples);
  void Add(const TrackedFrame& frame);
  void Close();

 private:
  Sequence target_;
  OutputFile imu_;
  std::vector<OutputFile> tracks_;
  std::vector<bool> has_depth_;
};

}  // namespace haltere
