#include "haltere/factors/ceres/visual_costs.h"

#include <algorithm>

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {
namespace {

constexpr int kPointBlock = 0, kTimeOffsetBlock = 1, kFirstPoseBlock = 2, kMostBlocks = 6;

}  // namespace

VisualCost::VisualCost(int rows, const VisualBlocks& blocks) : point_(*blocks.point) {
  set_num_residuals(rows);
  AddBlock(blocks.point->parameters.data(), 3);
  AddBlock(blocks.time_offset_s, 1);
  const auto add_view = [this](const ViewBlocks& view) {
    return View{AddBlock(view.pose, 7), AddBlock(view.extrinsic, 7), view.timing};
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
  const auto place = [&](const View& view) {
    return PlaceCamera(ReadPose(values[view.pose]), view.timing, ReadPose(values[view.extrinsic]),
                       *values[kTimeOffsetBlock]);
  };
  const std::array<CameraPlacement, 2> cameras = {place(views_[0]), place(views_[1])};
  AnchoredPoint point = point_;
  point.parameters = Vec3(values[kPointBlock]);
  RayJacobians ray_jacobians;
  Mat<Rows, 3> d_ray;
  const bool wanted = jacobians != nullptr;
  const Vec3 ray = RayInObserver(point, cameras[0], cameras[1], wanted ? &ray_jacobians : nullptr);
  const Vec<Rows> residual = weight * residual_of(ray, wanted ? &d_ray : nullptr);
  std::copy(residual.begin(), residual.end(), residuals);
  if (!wanted) return true;

  // A block that both views use gets the sum of their Jacobians.
  std::array<Mat<3, 6>, kMostBlocks> d_block;
  d_block.fill(Mat<3, 6>::Zero());
  Vec3 d_time_offset = Vec3::Zero();
  for (int side = 0; side < 2; ++side) {
    const Mat<3, 6>& d_camera = side == 0 ? ray_jacobians.d_anchor : ray_jacobians.d_observer;
    d_block[views_[side].pose] += d_camera * cameras[side].d_pose;
    d_block[views_[side].extrinsic] += d_camera * cameras[side].d_extrinsic;
    d_time_offset += d_camera * cameras[side].d_time_offset;
  }
  d_ray *= weight;
  WriteJacobian(d_ray.lazyProduct(ray_jacobians.d_point).eval(), jacobians[kPointBlock]);
  WriteJacobian(d_ray.lazyProduct(d_time_offset).eval(), jacobians[kTimeOffsetBlock]);
  for (std::size_t block = kFirstPoseBlock; block < blocks_.size(); ++block) {
    WritePoseJacobian(d_ray.lazyProduct(d_block[block]).eval(), values[block], jacobians[block]);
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
