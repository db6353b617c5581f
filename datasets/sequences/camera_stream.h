#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "haltere/core/measurements.h"

namespace haltere {

/// What one camera recorded at one instant: an image or tracks.
struct CameraRecord {
  TimeNs t_ns = 0;
  std::filesystem::path image;
  std::vector<Feature> features;     ///< In ascending order of id.
  std::filesystem::path depth = {};  ///< The depth image that goes with `image`, if any.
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
  /// The stamp before the first repair, if there is one.
  virtual std::optional<TimeNs> SoundUntilNs() const { return std::nullopt; }
};

/// The depth is in the column of that name, or else in the fifth.
std::unique_ptr<CameraStream> OpenTracks(const std::filesystem::path& file,
                                         bool with_depth = false);
/// Whether its header names a column of depths or, if `may_be_unnamed`, leaves the fifth open.
bool TracksHaveDepth(const std::filesystem::path& file, bool may_be_unnamed);
/// Where there is no `list`, the images' names are their stamps.
std::unique_ptr<CameraStream> OpenImages(const std::filesystem::path& list,
                                         const std::filesystem::path& folder);

}  // namespace haltere
