#pragma once

#include <random>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Of three standard normal values.
inline Vec3 RandomVector(std::mt19937& random) {
  std::normal_distribution<double> normal;
  Vec3 vector;
  for (double& value : vector) value = normal(random);
  return vector;
}

}  // namespace haltere
