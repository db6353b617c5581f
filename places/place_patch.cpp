#include "haltere/places/place_patch.h"

#include <algorithm>

namespace haltere {
namespace {

constexpr int kHalfPlacePatch = PlacePoint::kSide / 2;

// Towards the bright side.
float RollOf(const PlacePatchGreys& greys) {
  Eigen::Vector2f moment = Eigen::Vector2f::Zero();
  for (int y = -kHalfPlacePatch; y <= kHalfPlacePatch; ++y) {
    for (int x = -kHalfPlacePatch; x <= kHalfPlacePatch; ++x) {
      if (x * x + y * y <= kHalfPlacePatch * kHalfPlacePatch + 1)
        moment +=
            greys(x + kHalfPlacePatch, y + kHalfPlacePatch) * Eigen::Vector2i(x, y).cast<float>();
    }
  }
  return std::atan2(moment.y(), moment.x());
}

bool TakePlacePatch(const PlaceView& view, const Vec2& pixel, PlacePoint& point) {
  // Seen more steeply than this, "upright" turns with every step to the side.
  constexpr double kSteepestSine = 0.75;
  const Mat3 R_cam_view = view.R_view_cam.conjugate().toRotationMatrix();
  Mat<2, 3> d_pixel;
  if (!view.sensor.model.Project(R_cam_view * point.p_place.cast<double>(), &d_pixel)) return false;
  const auto sample = [&] {
    return SamplePlacePatch(view.pyramid, pixel, d_pixel * R_cam_view * PlacePatchSteps(point));
  };
  std::optional<PlacePatchGreys> greys = sample();
  if (greys && std::abs(point.p_place.normalized().z()) > kSteepestSine) {
    point.roll_rad = RollOf(*greys);
    greys = sample();
  }
  if (!greys) return false;
  // Stretched over the bytes, so that a dark patch loses nothing to rounding.
  const float darkest = greys->minCoeff();
  const float gain = 255 / std::max(1.0F, greys->maxCoeff() - darkest);
  for (int i = 0; i < PlacePoint::kGreys; ++i)
    point.greys[i] = static_cast<std::uint8_t>(std::lrint(gain * ((*greys)(i)-darkest)));
  return true;
}

}  // namespace

Mat<3, 2> PlacePatchSteps(const PlacePoint& point) {
  const Vec3 line_of_sight = point.p_place.cast<double>().normalized();
  const Vec3 level = line_of_sight.cross(Vec3::UnitZ());
  const Vec3 right = level.isZero(1e-6) ? Vec3::UnitX() : level.normalized();
  Mat<3, 2> upright;
  upright << right, line_of_sight.cross(right);
  return point.spacing_m * upright * Eigen::Rotation2Dd(point.roll_rad).toRotationMatrix();
}

std::optional<PlacePatchGreys> SamplePlacePatch(const Pyramid& pyramid, const Vec2& pixel,
                                                const Mat2& steps) {
  const double area_px = std::abs(steps.determinant());
  int level = 0;
  // The level whose pixels are about as far apart as the greys.
  while (level + 1 < PlaceView::kLevels && area_px > 2.5 * (1 << 2 * level)) ++level;
  const Plane& plane = pyramid.level(level);
  const Eigen::Vector2f centre = (pixel / (1 << level)).cast<float>();
  const Eigen::Matrix2f step = (steps / (1 << level)).cast<float>();
  const Eigen::Vector2f reach = kHalfPlacePatch * step.cwiseAbs().rowwise().sum();
  if (!plane.Contains(centre.x() - reach.x(), centre.y() - reach.y(), 0) ||
      !plane.Contains(centre.x() + reach.x(), centre.y() + reach.y(), 0)) {
    return std::nullopt;
  }
  PlacePatchGreys greys;
  for (int y = 0; y < PlacePoint::kSide; ++y) {
    Eigen::Vector2f at =
        centre + step * Eigen::Vector2i(-kHalfPlacePatch, y - kHalfPlacePatch).cast<float>();
    for (int x = 0; x < PlacePoint::kSide; ++x, at += step.col(0)) {
      const Eigen::Vector2i corner = at.cast<int>();
      const Eigen::Vector2f within = at - corner.cast<float>();
      const auto along = [&](const std::uint16_t* row) {
        return static_cast<float>(row[0]) + within.x() * static_cast<float>(row[1] - row[0]);
      };
      const std::uint16_t* top = plane.Row(corner.y()) + corner.x();
      const float upper = along(top);
      greys(x, y) = upper + within.y() * (along(top + plane.stride) - upper);
    }
  }
  return Plane::kGreyPerUnit * greys;
}

std::vector<PlacePoint> TakePlacePatches(const PlaceView& view, PlacePatchSizes sizes) {
  const CameraModel& model = view.sensor.model;
  // One angle for all cameras, as far as their pixels allow, so that they can share a map.
  constexpr double kSpacingRad = 0.0052;
  const double spacing_px = std::clamp(kSpacingRad * model.PixelsPerRadian(), 1.2, 8.0);
  std::vector<PlacePoint> points;
  points.reserve((sizes == PlacePatchSizes::kBoth ? 2 : 1) * view.points.size());
  for (const auto& seen : view.points) {
    const std::optional<Vec3> bearing = model.Unproject(seen.pixel);
    if (!bearing) continue;
    const double octave = std::log2(spacing_px * seen.distance_m / model.PixelsPerRadian());
    const auto take = [&](double whole_octave) {
      PlacePoint point{(seen.distance_m * (view.R_view_cam * *bearing)).cast<float>(),
                       static_cast<float>(seen.range_share),
                       static_cast<float>(std::exp2(whole_octave))};
      if (TakePlacePatch(view, seen.pixel, point)) points.push_back(point);
    };
    if (sizes == PlacePatchSizes::kNearest) {
      take(std::round(octave));
    } else {
      take(std::floor(octave));
      take(std::floor(octave) + 1);
    }
  }
  return points;
}

}  // namespace haltere
