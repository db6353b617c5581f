#include "haltere/aiding/heading_fit.h"

#include <algorithm>

#include "haltere/core/so3.h"

namespace haltere {

std::optional<HeadingFit::Frame> HeadingFit::Add(const Vec3& p_world, const Vec3& p_map,
                                                 double sigma_m) {
  constexpr std::size_t kFewestPoints = 3;
  constexpr std::size_t kMostPoints = 600;
  constexpr double kMostSigmaRad = 0.1;
  constexpr double kMostMisfitSigmas = 4;
  constexpr double kScaleShare = 0.15;  // By which a young odometry may be off.
  points_.push_back({p_world, p_map, sigma_m});
  if (points_.size() > kMostPoints) points_.pop_front();
  for (; points_.size() >= kFewestPoints; points_.pop_front()) {
    Frame frame{Vec3::Zero(), Vec3::Zero(), 0};
    for (const Point& point : points_) {
      frame.pivot_world += point.p_world / static_cast<double>(points_.size());
      frame.origin_map += point.p_map / static_cast<double>(points_.size());
    }
    Vec2 sums = Vec2::Zero();
    double reach_sigmas = 0;  // The errors wander, so more points in one place add nothing.
    for (const Point& point : points_) {
      const Vec2 from = (point.p_world - frame.pivot_world).head<2>();
      const Vec2 to = (point.p_map - frame.origin_map).head<2>();
      sums += Vec2(from.dot(to), from.x() * to.y() - from.y() * to.x()) /
              (point.sigma_m * point.sigma_m);
      reach_sigmas = std::max(reach_sigmas, from.norm() / point.sigma_m);
    }
    if (reach_sigmas * kMostSigmaRad < 1) return std::nullopt;
    frame.heading_rad = std::atan2(sums.y(), sums.x());
    const Quat R_map_world = Exp(frame.heading_rad * Vec3::UnitZ());
    const bool all_agree = std::ranges::all_of(points_, [&](const Point& point) {
      const Vec3 arm = R_map_world * (point.p_world - frame.pivot_world);
      return (frame.origin_map + arm - point.p_map).head<2>().norm() <
             kMostMisfitSigmas * point.sigma_m + kScaleShare * arm.norm();
    });
    if (all_agree) return frame;
  }
  return std::nullopt;
}

}  // namespace haltere
