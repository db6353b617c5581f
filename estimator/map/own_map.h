#pragma once

#include <map>
#include <vector>

#include "haltere/estimator/filter/observed_frame.h"
#include "haltere/estimator/map/landmark_constraint.h"
#include "haltere/estimator/map/map_frame.h"
#include "haltere/estimator/map/patch_alignment.h"
#include "haltere/estimator/map/voxel_map.h"

namespace haltere {

/// The landmarks that have left the filter, with their patches, to be found again. Each belongs to
/// a submap that was cloned from the state, so the filter knows how their errors go with its own.
class OwnMap {
 public:
  static constexpr std::size_t kSubmaps = 10;

  /// It owns the state's submaps from `first_submap` on.
  explicit OwnMap(std::size_t first_submap) : first_submap_(first_submap) {}

  /// Takes the patches of new landmarks, and holds those that are known corners to the map.
  std::vector<LandmarkConstraint> Recognize(const KalmanFilter& filter, const MapFrame& frame,
                                            const std::vector<SeenLandmark>& seen,
                                            double pixel_sigma_px);

  /// Adopts the converged landmarks that are not among `features`, before the filter drops them.
  void AdoptLost(KalmanFilter& filter, const ObservedFrame& features, double inverse_depth);

  /// All that were ever adopted.
  VoxelMap& cloud() { return cloud_; }
  const VoxelMap& cloud() const { return cloud_; }

 private:
  static constexpr int kPlacePatchSide = 9;
  struct Appearance {
    Eigen::Matrix<float, kPlacePatchSide, kPlacePatchSide> greys;
    Mat<3, 2> steps_m;  ///< From one of them to the next, on a plane that faces the camera.
    Eigen::Vector3f rgb;
  };
  struct Point {
    Vec3 p_map;
    Mat3 covariance;  ///< Relative to its submap.
    Appearance appearance;
  };
  struct OwnSubmap {
    Pose T_world_cam;  ///< Where it began.
    TimeNs last_adoption_ns = 0;
    std::vector<Point> points;
  };

  static std::optional<Appearance> PatchOf(const MapFrame& frame, const FilterState& state,
                                           const SeenLandmark& landmark);
  static std::vector<ExpectedGrey> ExpectedPatch(const Appearance& appearance, const Vec2& pixel,
                                                 const Mat2& warp);
  std::optional<LandmarkConstraint> Match(const KalmanFilter& filter, const MapFrame& frame,
                                          const SeenLandmark& landmark, double pixel_sigma_px);
  void StartSubmap(KalmanFilter& filter, double inverse_depth);

  std::size_t first_submap_;
  std::vector<OwnSubmap> submaps_;  ///< Those in use.
  std::size_t newest_ = 0;
  std::map<TrackId, std::optional<Appearance>>
      appearances_;  ///< Empty for a corner that the map has already.
  VoxelMap cloud_;
};

}  // namespace haltere
