#pragma once

#include "haltere/factors/user_factor.h"

// The residuals of GNSS, as any user would write them.
namespace haltere {

using CostPtr = std::shared_ptr<const ceres::CostFunction>;

/// How far the antenna moved between two states minus what two fixes say: horizontally, and
/// upwards. It needs no heading.
CostPtr GnssDistanceCost(const Vec3& p_imu_antenna, const Vec3& moved_map, const Vec2& sigmas_m);

struct GnssMeasurement {
  Vec3 p_imu_antenna;
  Vec3 pivot_world;  ///< Near the path, so that the heading and the origin are told apart.
  Vec3 p_map;
  Vec3 wander_sigmas_m;
  Vec3 white_sigmas_m;
};

/// origin + Rz(heading) (antenna - pivot) + wander - fix. Its variables are the origin with the
/// heading after it, and the wander in units of its sigmas.
CostPtr GnssPositionCost(const GnssMeasurement& measured);

}  // namespace haltere
