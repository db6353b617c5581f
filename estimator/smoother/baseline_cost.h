#pragma once

#include <ceres/sized_cost_function.h>

#include "haltere/estimator/stereo_baseline.h"

namespace haltere {

/// Holds the distance between two cameras. Blocks: their extrinsics.
class BaselineCost final : public ceres::SizedCostFunction<1, 7, 7> {
 public:
  explicit BaselineCost(double length_m) : length_m_(length_m) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    const Vec3 baseline = Vec3(blocks[1]) - Vec3(blocks[0]);
    residuals[0] = (baseline.norm() - length_m_) / kBaselineSigmaM;
    for (int camera = 0; jacobians != nullptr && camera < 2; ++camera) {
      if (jacobians[camera] == nullptr) continue;
      const double sign = camera == 0 ? -1 : 1;
      Eigen::Map<Vec<7>>{jacobians[camera]} << baseline.normalized() * (sign / kBaselineSigmaM),
          Vec<4>::Zero();
    }
    return true;
  }

 private:
  double length_m_;
};

}  // namespace haltere
