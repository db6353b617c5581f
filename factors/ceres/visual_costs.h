#pragma once

#include <array>
#include <vector>

#include <ceres/cost_function.h>

#include "haltere/factors/anchored_point.h"
#include "haltere/factors/calibration/corrected_rig.h"
#include "haltere/factors/photometric.h"

namespace haltere {

/// One camera at one frame, as parameter blocks.
struct ViewBlocks {
  double* pose;
  int camera;
  FrameTiming timing;
};

/// What a visual residual depends on. The two views may share the frame, the camera or both.
struct VisualBlocks {
  AnchoredPoint* point;     ///< Its `parameters` are the block.
  const CorrectedRig* rig;  ///< Must outlive the cost.
  double* geometry;         ///< The correction's.
  double* lens;             ///< The correction's, for the observer.
  ViewBlocks anchor;
  ViewBlocks observer;
  double row_px = 0;  ///< Where the observer saw the point.
};

/// The geometry shared by every residual that is a function of RayInObserver.
class VisualCost : public ceres::CostFunction {
 public:
  /// The distinct parameter blocks, to pass to AddResidualBlock.
  const std::vector<double*>& blocks() const { return blocks_; }

 protected:
  VisualCost(int rows, const VisualBlocks& blocks);

  /// Evaluates `residual_of(ray, d_ray)`, which returns `Rows` values, times `weight`.
  template <int Rows, typename Function>
  bool EvaluateAlongRay(const Function& residual_of, double weight, const double* const* values,
                        double* residuals, double** jacobians) const;

 private:
  struct View {
    int pose;
    int camera;
    FrameTiming timing;
  };

  int AddBlock(double* block, int size);

  std::vector<double*> blocks_;
  const CorrectedRig& rig_;
  double row_px_;
  AnchoredPoint point_;
  std::array<View, 2> views_{};
};

class ReprojectionCost final : public VisualCost {
 public:
  ReprojectionCost(const VisualBlocks& blocks, const MeasuredBearing& measured, double sigma_px)
      : VisualCost(2, blocks), measured_(measured), sigma_px_(sigma_px) {}

  bool Evaluate(const double* const* values, double* residuals, double** jacobians) const override;

 private:
  MeasuredBearing measured_;
  double sigma_px_;
};

class PhotometricCost final : public VisualCost {
 public:
  PhotometricCost(const VisualBlocks& blocks, const PatchMatch& match, double sigma_grey)
      : VisualCost(kPatchPixels, blocks), match_(match), sigma_grey_(sigma_grey) {}

  bool Evaluate(const double* const* values, double* residuals, double** jacobians) const override;

 private:
  PatchMatch match_;
  double sigma_grey_;
};

}  // namespace haltere
