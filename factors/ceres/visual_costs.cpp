#include "haltere/factors/ceres/visual_costs.h"

#include <algorithm>

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {
namespace {

constexpr int kPointBlock = 0, kGeometryBlock = 1, kLensBlock = 2;

}  // namespace

VisualCost::VisualCost(int rows, const VisualBlocks& blocks)
    : rig_(*blocks.rig), row_px_(blocks.row_px), point_(*blocks.point) {
  set_num_residuals(rows);
  AddBlock(blocks.point->parameters.data(), 3);
  AddBlock(blocks.geometry, CorrectionAt::kGeometrySize);
  AddBlock(blocks.lens, CorrectionAt::kLensSize);
  const auto add_view = [this](const ViewBlocks& view) {
    return View{AddBlock(view.pose, 7), view.camera, view.timing};
  };
  views_ = {add_view(blocks.anchor), add_view(blocks.observer)};
}

int VisualCost::AddBlock(double* block, int size) {
  const auto index = std::find(blocks_.begin(), blocks_.end(), block) - blocks_.begin();
  if (index == std::ssize(blocks_)) {
    blocks_.push_back(block);
    mutable_parameter_block_sizes()->push_back(size);
  }
  return static_cast<int>(index);
}

template <int Rows, typename Function>
bool VisualCost::EvaluateAlongRay(const Function& residual_of, double weight,
                                  const double* const* values, double* residuals,
                                  double** jacobians) const {
  const bool wanted = jacobians != nullptr;
  const bool wants_geometry = wanted && jacobians[kGeometryBlock] != nullptr;
  const bool wants_lens = wanted && jacobians[kLensBlock] != nullptr;
  const auto& [anchor, observer] = views_;
  std::array<GeometryJacobian, 2> d_geometry;
  const auto place = [&](const View& view, GeometryJacobian& jacobian) {
    return rig_.geometry().Place(GeometryCorrection(values[kGeometryBlock]), view.camera,
                                 ReadPose(values[view.pose]), view.timing,
                                 wants_geometry ? &jacobian : nullptr);
  };
  const CameraPlacement from = place(anchor, d_geometry[0]);
  const CameraPlacement to = place(observer, d_geometry[1]);
  AnchoredPoint point = point_;
  point.parameters = Vec3(values[kPointBlock]);

  RayJacobians by;
  Vec3 ray = RayInObserver(point, from, to, wanted ? &by : nullptr);
  const LensCorrection lens_step =
      LensCorrection(values[kLensBlock]) - rig_.lens(observer.camera).correction();
  RayWarp warp = RayWarp::Zero();
  if (wants_lens || !lens_step.isZero(0)) {
    warp = rig_.Warp(observer.camera, observer.timing, row_px_, ray, point.inverse_depth());
    ray += warp * lens_step;
  }
  Mat<Rows, 3> d_ray;
  const Vec<Rows> residual = weight * residual_of(ray, wanted ? &d_ray : nullptr);
  std::copy(residual.begin(), residual.end(), residuals);
  if (!wanted) return true;

  d_ray *= weight;
  WriteJacobian(d_ray.lazyProduct(by.d_point).eval(), jacobians[kPointBlock]);
  if (wants_lens) WriteJacobian(d_ray.lazyProduct(warp).eval(), jacobians[kLensBlock]);
  if (wants_geometry) {
    const Mat<3, CorrectionAt::kGeometrySize> both =
        by.d_anchor.lazyProduct(d_geometry[0]) + by.d_observer.lazyProduct(d_geometry[1]);
    WriteJacobian(d_ray.lazyProduct(both).eval(), jacobians[kGeometryBlock]);
  }
  const auto write_pose = [&](int block, const Mat<3, 6>& d_pose) {
    WritePoseJacobian(d_ray.lazyProduct(d_pose).eval(), values[block], jacobians[block]);
  };
  if (anchor.pose == observer.pose) {
    write_pose(anchor.pose, by.d_anchor * from.d_pose + by.d_observer * to.d_pose);
  } else {
    write_pose(anchor.pose, by.d_anchor * from.d_pose);
    write_pose(observer.pose, by.d_observer * to.d_pose);
  }
  return true;
}

bool ReprojectionCost::Evaluate(const double* const* values, double* residuals,
                                double** jacobians) const {
  const auto residual_of = [this](const Vec3& ray, Mat<2, 3>* d_ray) {
    return ReprojectionResidual(measured_, ray, d_ray);
  };
  return EvaluateAlongRay<2>(residual_of, 1 / sigma_px_, values, residuals, jacobians);
}

bool PhotometricCost::Evaluate(const double* const* values, double* residuals,
                               double** jacobians) const {
  const auto residual_of = [this](const Vec3& ray, Mat<kPatchPixels, 3>* d_ray) {
    return PhotometricResidual(match_, ray, d_ray);
  };
  return EvaluateAlongRay<kPatchPixels>(residual_of, 1 / sigma_grey_, values, residuals, jacobians);
}

}  // namespace haltere
