#pragma once

#include <cstdint>
#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {

/// Streams coloured points into a binary PLY file, which is valid after every call.
class PlyWriter {
 public:
  explicit PlyWriter(const std::filesystem::path& path);

  void Add(const std::vector<MapPoint>& points);
  void Close() { file_.Close(); }

  std::int64_t point_count() const { return point_count_; }

 private:
  OutputFile file_;
  std::int64_t point_count_ = 0;
};

}  // namespace haltere
