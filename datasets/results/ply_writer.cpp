#include "haltere/datasets/results/ply_writer.h"

#include <bit>
#include <cstring>

#include <fmt/format.h>

#include "haltere/datasets/format_version.h"

namespace haltere {
namespace {

/// Always of the same length, so that it can be rewritten: the comment takes up the slack.
std::string PlyHeader(std::int64_t point_count) {
  const std::string count = std::to_string(point_count);
  return fmt::format(
      "ply\n"
      "format binary_{}_endian 1.0\n"
      "comment Haltere map, format_version {}{}\n"
      "element vertex {}\n"
      "property float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "end_header\n",
      std::endian::native == std::endian::little ? "little" : "big", kFormatVersion,
      std::string(20 - count.size(), ' '), count);
}

}  // namespace

PlyWriter::PlyWriter(const std::filesystem::path& path) : file_(path) {
  file_.Write(PlyHeader(0));
  file_.Flush();
}

void PlyWriter::Add(const std::vector<MapPoint>& points) {
  if (points.empty()) return;
  constexpr std::size_t kPositionBytes = 3 * sizeof(float);
  for (const MapPoint& point : points) {
    std::array<char, kPositionBytes + 3> vertex{};
    std::memcpy(vertex.data(), point.p_world.data(), kPositionBytes);
    std::memcpy(&vertex[kPositionBytes], point.rgb.data(), point.rgb.size());
    file_.Write({vertex.data(), vertex.size()});
  }
  point_count_ += std::ssize(points);
  file_.RewriteStart(PlyHeader(point_count_));
}

}  // namespace haltere
