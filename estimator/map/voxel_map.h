#pragma once

#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/estimator/map/coloured_point.h"

namespace haltere {

/// Names a point for as long as its map lives.
struct PointHandle {
  std::uint32_t voxel = 0;
  std::uint32_t index = 0;
};

/// Points hashed into cubes, so that a view needs to visit only those it may see.
class VoxelMap {
 public:
  static constexpr float kVoxelSideM = 0.25F;

  struct Voxel {
    Eigen::Vector3f centre;
    std::vector<ColouredPoint> points;

    /// Between neighbours, if the points cover a surface through the voxel.
    float SpacingM() const { return kVoxelSideM / std::sqrt(static_cast<float>(points.size())); }
  };

  /// Ignores a point that is not finite or more than 250 km away.
  void Insert(const ColouredPoint& point);
  /// Gives back the memory that insertion has reserved.
  void ShrinkToFit();

  ColouredPoint& operator[](PointHandle at) { return voxels_[at.voxel].points[at.index]; }
  const ColouredPoint& operator[](PointHandle at) const {
    return voxels_[at.voxel].points[at.index];
  }

  /// In the order of their first point.
  const std::vector<Voxel>& voxels() const { return voxels_; }

  /// A point that never got a colour is mid-grey.
  std::vector<MapPoint> Export() const;

 private:
  std::vector<Voxel> voxels_;
  std::unordered_map<std::uint64_t, std::uint32_t> voxel_of_key_;
};

}  // namespace haltere
