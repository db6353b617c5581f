#include "haltere/estimator/map/point_association.h"

#include <algorithm>

#include "haltere/core/numerics.h"
#include "haltere/estimator/map/patch_alignment.h"

namespace haltere {
namespace {

struct ScanPlane {
  Vec3 centre;
  Vec3 normal;
  Mat<3, 2> axes;
  double roughness_m = 0;
};

std::vector<VisiblePoint> PointsAround(const std::vector<VisiblePoint>& visible, const Vec2& pixel,
                                       double radius_px) {
  const Eigen::Vector2f centre = pixel.cast<float>();
  std::vector<VisiblePoint> near;
  std::ranges::copy_if(visible, std::back_inserter(near), [&](const VisiblePoint& point) {
    return (point.pixel - centre).squaredNorm() < radius_px * radius_px;
  });
  return near;
}

// Enough points to fit and to align, from as small a part of the image as has them.
std::vector<VisiblePoint> ScanAround(const CloudView& view, const Vec2& pixel, double least_px) {
  constexpr double kWidestPx = 48;
  constexpr std::size_t kWanted = 80;
  std::vector<VisiblePoint> near = PointsAround(view.visible, pixel, kWidestPx);
  const auto distance_px = [&](const VisiblePoint& point) {
    return (point.pixel.cast<double>() - pixel).norm();
  };
  std::ranges::stable_sort(near, {}, distance_px);
  while (near.size() > kWanted && distance_px(near.back()) > least_px) near.pop_back();
  std::vector<VisiblePoint> thinned;
  for (std::size_t i = 0; i < near.size(); i += near.size() / (3 * kWanted) + 1)
    thinned.push_back(near[i]);
  return thinned;
}

std::optional<ScanPlane> FitPlane(const VoxelMap& cloud, const std::vector<VisiblePoint>& points,
                                  const Vec3& p_map_cam) {
  constexpr std::size_t kFewestPoints = 8;
  constexpr double kMostThickness = 0.35;  // Of the width. A right-angled fold has more.
  constexpr double kLeastFacing = 0.2;  // Two surfaces behind each other fit a plane seen edge on.
  if (points.size() < kFewestPoints) return std::nullopt;
  Eigen::Matrix3Xd offsets(3, points.size());
  for (Eigen::Index i = 0; i < offsets.cols(); ++i)
    offsets.col(i) = cloud[points[i].handle].p_world.cast<double>();
  const Vec3 centre = offsets.rowwise().mean();
  offsets.colwise() -= centre;
  const Eigenpairs spread = SymmetricEigenpairs(offsets.lazyProduct(offsets.transpose()) /
                                                static_cast<double>(points.size()));
  const ScanPlane plane{centre, spread.vectors.col(0), spread.vectors.rightCols(2),
                        std::sqrt(std::max(0.0, spread.values[0]))};
  if (!(plane.roughness_m < kMostThickness * std::sqrt(spread.values[1])) ||
      std::abs(plane.normal.dot((centre - p_map_cam).normalized())) < kLeastFacing) {
    return std::nullopt;
  }
  return plane;
}

// The plane's point that appears at `pixel`, and its Jacobian by that pixel.
std::optional<Vec3> PointAt(const ScanPlane& plane, const MapCamera& camera, const Vec2& pixel,
                            Mat<3, 2>& d_pixel) {
  Vec3 p_map = plane.centre;
  for (int iteration = 0; iteration < 3; ++iteration) {
    Mat<2, 3> d_point;
    const std::optional<Vec2> projected = camera.Project(p_map, &d_point);
    if (!projected) return std::nullopt;
    d_pixel = plane.axes * (d_point * plane.axes).inverse();
    p_map += d_pixel * (pixel - *projected);
  }
  return p_map;
}

double SigmaPxOf(const CloudView& view, const SeenLandmark& landmark) {
  const FilterState& state = view.filter.state();
  return view.frame.ProjectionSigmaPx(
      view.filter, kCloudSubmap,
      state.submaps[kCloudSubmap].ToMap(LandmarkInWorld(state, landmark.index)));
}

}  // namespace

std::optional<LandmarkConstraint> ConstrainToScan(const CloudView& view,
                                                  const SeenLandmark& landmark) {
  constexpr double kLeastRadiusPx = 10;
  const double sigma_px = SigmaPxOf(view, landmark);
  const MapCamera camera = view.frame.CameraIn(view.filter.state(), kCloudSubmap);
  // Wherever the landmark may be in the scan, it must be on the same plane.
  const auto near = ScanAround(view, landmark.pixel, std::max(kLeastRadiusPx, sigma_px));
  const std::optional<ScanPlane> plane = FitPlane(view.cloud, near, camera.position());
  if (!plane) return std::nullopt;
  const double normal_sigma_m = std::hypot(plane->roughness_m, view.point_sigma_m, 1e-4);

  std::vector<ExpectedGrey> patch;
  for (const VisiblePoint& point : near) {
    const float grey = view.cloud[point.handle].given_grey;
    if (std::isfinite(grey)) patch.push_back({point.pixel.cast<double>(), grey});
  }
  const std::optional<PatchShift> found =
      view.frame.image ? AlignPatch(patch, *view.frame.image, sigma_px) : std::nullopt;
  if (!found) {
    return LandmarkConstraint{landmark.index, kCloudSubmap, plane->centre,
                              plane->normal.transpose() / normal_sigma_m};
  }
  Mat<3, 2> d_pixel;
  const auto p_map = PointAt(*plane, camera, landmark.pixel - found->shift_px, d_pixel);
  if (!p_map) return std::nullopt;
  const Vec3 ray = *p_map - camera.position();
  const Vec3 along = normal_sigma_m * ray / ray.dot(plane->normal);
  const Mat2 in_image = found->covariance + std::pow(view.pixel_sigma_px, 2) * Mat2::Identity();
  return LandmarkConstraint::AtPoint(
      landmark.index, kCloudSubmap, *p_map,
      d_pixel * in_image * d_pixel.transpose() + along * along.transpose());
}

std::optional<LandmarkConstraint> ConstrainToCorner(const CloudView& view,
                                                    const SeenLandmark& landmark) {
  // Beyond this, a search would meet some corner by chance.
  constexpr double kMostSigmaPx = 4;
  // A run's map keeps points whose distance it knows to 5% or better.
  constexpr double kRangeShare = 0.02;
  constexpr double kSameCornerPx = 2;
  const double sigma_px = SigmaPxOf(view, landmark);
  if (!(sigma_px < kMostSigmaPx)) return std::nullopt;
  const Vec3 p_map_cam = view.frame.CameraIn(view.filter.state(), kCloudSubmap).position();
  const double sigma_rad = 1 / view.frame.sensor.model.PixelsPerRadian();
  std::vector<VisiblePoint> near =
      PointsAround(view.visible, landmark.pixel, 2 * SearchRadiusPx(sigma_px));
  std::ranges::stable_sort(near, {}, [&](const VisiblePoint& point) {
    return (point.pixel.cast<double>() - landmark.pixel).norm();
  });
  std::optional<LandmarkConstraint> nearest;
  Eigen::Vector2f nearest_pixel = Eigen::Vector2f::Zero();
  for (const VisiblePoint& point : near) {
    const Vec3 p_map = view.cloud[point.handle].p_world.cast<double>();
    const Vec3 along = kRangeShare * (p_map - p_map_cam);
    const double across_m = std::hypot(view.point_sigma_m, sigma_rad * point.distance_m);
    const LandmarkConstraint constraint = LandmarkConstraint::AtPoint(
        landmark.index, kCloudSubmap, p_map,
        across_m * across_m * Mat3::Identity() + along * along.transpose());
    if (!PassesGate(view.filter, constraint)) continue;
    if (!nearest) {
      nearest = constraint;
      nearest_pixel = point.pixel;
    } else if ((point.pixel - nearest_pixel).norm() > kSameCornerPx) {
      return std::nullopt;
    }
  }
  return nearest;
}

}  // namespace haltere
