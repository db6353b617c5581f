#include "haltere/estimator/map/landmark_hold.h"

#include <algorithm>
#include <span>

#include <Eigen/Cholesky>

#include "haltere/geometry/pnp.h"

namespace haltere {
namespace {

CameraPlacement AnchorOf(const FilterState& state, const StateLandmark& landmark) {
  const auto anchor = std::ranges::find(state.clones, landmark.anchor_slot, &Clone::slot);
  return PlaceCamera(anchor->T_world_cam, {}, {}, 0);
}

void KeepPnpInliers(const FilterState& state, const std::vector<SeenLandmark>& seen,
                    double pixel_sigma_px, std::vector<LandmarkHold>& holds) {
  constexpr double kInlierSigmas = 4;
  const Pose& T_world_cam = state.clones.back().T_world_cam;
  const auto planes =
      std::stable_partition(holds.begin(), holds.end(),
                            [](const LandmarkHold& hold) { return hold.whitening.rows() == 3; });
  std::vector<SeenPoint> points;
  std::vector<double> tolerances_px;
  for (const LandmarkHold& hold : std::span(holds.begin(), planes)) {
    const auto& bearing = std::ranges::find(seen, hold.landmark, &SeenLandmark::index)->bearing;
    const Vec3 p_world = state.pieces[hold.piece].ToWorld(hold.p_map);
    const Mat<2, 3> point_error_px =
        bearing.pixels_per_radian * T_world_cam.rotation.conjugate().toRotationMatrix() *
        Mat3(hold.whitening).inverse() / (p_world - T_world_cam.position).norm();
    points.push_back({p_world, bearing});
    tolerances_px.push_back(kInlierSigmas * std::hypot(pixel_sigma_px, point_error_px.norm()));
  }
  const std::vector<bool> inliers = FindPnpInliers(points, tolerances_px, T_world_cam);
  for (auto i = std::ssize(inliers); i-- > 0;) {
    if (!inliers[i]) holds.erase(holds.begin() + i);
  }
}

}  // namespace

LandmarkHold LandmarkHold::AtPoint(std::size_t landmark, std::size_t piece, const Vec3& p_map,
                                   const Mat3& covariance) {
  return {landmark, piece, p_map, Mat3(covariance.llt().matrixL()).inverse()};
}

Vec3 LandmarkInWorld(const FilterState& state, std::size_t index) {
  return PointInWorld(state.landmarks[index].point, AnchorOf(state, state.landmarks[index]));
}

ResidualBlock HoldResidual(const FilterState& state, const FilterState& prior,
                           const LandmarkHold& hold) {
  const StateLandmark& landmark = state.landmarks[hold.landmark];
  Mat<3, MapPiece::kSize> d_piece;
  const Vec3 p_world = state.pieces[hold.piece].ToWorld(hold.p_map, &d_piece);
  // The offset is the ray to the landmark from a camera that stands on the map's point.
  RayJacobians d_offset;
  const Vec3 offset = RayInObserver(landmark.point, AnchorOf(state, landmark),
                                    PlaceCamera({Quat::Identity(), p_world}, {}, {}, 0), &d_offset);
  const double distance_m =
      (prior.pieces[hold.piece].ToWorld(hold.p_map) - AnchorOf(prior, landmark).p_world_cam).norm();
  Mat<3, 9 + MapPiece::kSize> jacobian;
  jacobian << d_offset.d_point, d_offset.d_anchor, d_offset.d_observer.leftCols<3>() * d_piece;
  ResidualBlock block(distance_m * hold.whitening.lazyProduct(offset),
                      {{state.LandmarkColumn(hold.landmark), 3},
                       {FilterState::CloneColumn(landmark.anchor_slot), 6},
                       {state.PieceColumn(hold.piece), MapPiece::kSize}});
  block.jacobian = distance_m * hold.whitening.lazyProduct(jacobian);
  return block;
}

bool PassesGate(const KalmanFilter& filter, const LandmarkHold& hold) {
  return HoldResidual(filter.state(), filter.state(), hold)
      .PassesGate(filter.covariance(), static_cast<int>(hold.whitening.rows()));
}

void UpdateWithHolds(KalmanFilter& filter, std::vector<LandmarkHold> holds,
                     const std::vector<SeenLandmark>& seen, double pixel_sigma_px) {
  KeepPnpInliers(filter.state(), seen, pixel_sigma_px, holds);
  std::erase_if(holds, [&](const LandmarkHold& hold) { return !PassesGate(filter, hold); });
  const FilterState prior = filter.state();
  // At the prior, a residual is mostly the landmark's own error, and no sign of an outlier.
  int iteration = 0;
  filter.Update([&](const FilterState& state) {
    Linearization blocks;
    for (const LandmarkHold& hold : holds) {
      blocks.push_back(HoldResidual(state, prior, hold));
      if (iteration > 0) blocks.back().ApplyHuberWeight();
    }
    ++iteration;
    return blocks;
  });
}

}  // namespace haltere
