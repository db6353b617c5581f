#include "haltere/estimator/map/voxel_map.h"

namespace haltere {

void VoxelMap::Insert(const ColouredPoint& point) {
  constexpr unsigned kBitsPerAxis = 21;
  constexpr float kReach = 1U << (kBitsPerAxis - 1);
  const Eigen::Array3f cell = (point.p_world / kVoxelSideM).array().floor();
  if (!(cell.abs() < kReach).all()) return;
  std::uint64_t key = 0;
  for (const float coordinate : cell) {
    key = (key << kBitsPerAxis) | static_cast<std::uint64_t>(coordinate + kReach);
  }
  const auto [entry, is_new] = voxel_of_key_.try_emplace(key, voxels_.size());
  if (is_new) voxels_.push_back({(cell + 0.5F) * kVoxelSideM});
  voxels_[entry->second].points.push_back(point);
}

void VoxelMap::ShrinkToFit() {
  for (Voxel& voxel : voxels_) voxel.points.shrink_to_fit();
}

std::vector<MapPoint> VoxelMap::Export() const {
  std::size_t count = 0;
  for (const Voxel& voxel : voxels_) count += voxel.points.size();
  std::vector<MapPoint> points;
  points.reserve(count);
  for (const Voxel& voxel : voxels_) {
    for (const ColouredPoint& point : voxel.points) {
      const Eigen::Array<std::uint8_t, 3, 1> rgb =
          (point.rgb.array().max(0).min(255) + 0.5F).cast<std::uint8_t>();
      points.push_back({point.p_world, {rgb[0], rgb[1], rgb[2]}});
    }
  }
  return points;
}

}  // namespace haltere
