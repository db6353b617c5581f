#pragma once

#include <memory>
#include <optional>
#include <string>

#include "haltere/core/measurements.h"
#include "haltere/datasets/sequence.h"

namespace haltere {

/// What one camera recorded at one instant: an image or tracks.
struct CameraRecord {
  TimeNs t_ns = 0;
  std::filesystem::path image;
  std::vector<Feature> features;  ///< In ascending order of id.
};

/// One camera's records, with rising stamps. Bad data throws InputError.
class CameraStream {
 public:
  CameraStream() = default;
  CameraStream(const CameraStream&) = delete;
  CameraStream& operator=(const CameraStream&) = delete;
  virtual ~CameraStream() = default;

  /// Empty at the end.
  virtual std::optional<CameraRecord> Next() = 0;
  /// From 0 to 1.
  virtual double FractionRead() const = 0;
  /// About what was repaired so far.
  virtual std::optional<std::string> Warning() const { return std::nullopt; }
};

/// From the camera's list of images, its tracks, or else the names of its images.
std::unique_ptr<CameraStream> OpenCameraStream(const Sequence& sequence, int camera);

}  // namespace haltere
