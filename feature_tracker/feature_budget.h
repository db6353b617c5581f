#pragma once

#include <bitset>
#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/feature_tracker/corner_detector.h"

namespace haltere {

using CameraSet = std::bitset<kMaxCameras>;

/// Shares a rig's features among its cameras, and among the cells of each image, by solid angle. A
/// direction that several cameras see belongs to the one that leads, and what a camera cannot use
/// goes to the others.
class FeatureBudget {
 public:
  FeatureBudget(int total, const std::vector<CameraCalibration>& cameras);

  /// Whether the leaders leave the camera a part of its view that is worth searching.
  bool HasOwnView(int camera, CameraSet leaders) const;

  /// The quota for that part, in which `own_tracks` have lasted from the previous image. Calls for
  /// different cameras may run at once, and see each other's effect only after Settle.
  CornerQuota Claim(int camera, CameraSet leaders, int own_tracks);
  /// The camera sends no images.
  void Release(int camera) { claimed_[camera] = {}; }
  void Settle();

 private:
  struct Cell {
    double solid_angle = 0;
    CameraSet seen_by;
  };
  struct Share {
    double solid_angle = 0;
    double filled = 1;  ///< How much of its previous quota has lasted.
    int quota = 0;
  };

  static std::vector<Cell> CellsOf(const std::vector<CameraCalibration>& cameras, int camera);
  double OwnSolidAngle(int camera, CameraSet leaders) const;

  int total_;
  std::vector<std::vector<Cell>> cells_;  ///< By camera.
  std::vector<Share> claimed_;
  std::vector<Share> settled_;
};

}  // namespace haltere
