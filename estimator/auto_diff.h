#pragma once

#include <ceres/autodiff_cost_function.h>

#include "haltere/factors/user_factor.h"

// The only public header that needs Ceres.
namespace haltere {

/// Names the parts of a state's parameter block.
template <typename T>
struct StateView {
  explicit StateView(const T* block)
      : position(block),
        rotation(block + 3),
        velocity(block + 7),
        gyro_bias(block + 10),
        accel_bias(block + 13) {}

  using Vector = Eigen::Map<const Eigen::Matrix<T, 3, 1>>;
  Vector position;
  Eigen::Map<const Eigen::Quaternion<T>> rotation;
  Vector velocity;
  Vector gyro_bias;
  Vector accel_bias;
};

/// The cost of a UserFactor, from a functor as ceres::AutoDiffCostFunction takes it.
template <int Residuals, int... BlockSizes, typename Functor>
std::shared_ptr<const ceres::CostFunction> AutoDiff(Functor functor) {
  using Cost = ceres::AutoDiffCostFunction<Functor, Residuals, BlockSizes...>;
  return std::make_shared<const Cost>(new Functor(std::move(functor)));
}

}  // namespace haltere
