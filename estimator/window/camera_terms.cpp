#include "haltere/estimator/window/camera_terms.h"

#include "haltere/estimator/dense_kernels.h"

namespace haltere {

void CameraTerms::Add(const View& view, const Vec3& ray_world, double inverse_depth,
                      const RayTerms& terms, const RayWarp* warp_world) {
  if (view.index() >= std::ssize(sums_)) sums_.resize(view.index() + 1);
  Sums& sums = sums_[view.index()];
  const Mat<6, 3> camera_by_ray = ByCameraStep<3>(ray_world, inverse_depth, terms.hessian);
  sums.hessian += ByCameraStep<6>(ray_world, inverse_depth, camera_by_ray.transpose());
  sums.gradient += ByCameraStep<1>(ray_world, inverse_depth, terms.gradient);
  sums.used = true;
  if (warp_world == nullptr) return;
  const Mat<CorrectionAt::kLensSize, 3> warp_transposed = warp_world->transpose();
  sums.lens_by_camera += warp_transposed.lazyProduct(camera_by_ray.transpose());
  sums.lens_hessian += warp_transposed.lazyProduct(RayWarp(terms.hessian * *warp_world));
  sums.lens_gradient += warp_transposed * terms.gradient;
  sums.has_lens = true;
}

void CameraTerms::Flush(const View& anchor_view, const std::vector<PlacedView>& views,
                        NormalEquations& equations) {
  constexpr int kLens = CorrectionAt::kLensSize;
  constexpr int kSize = 12 + CorrectionAt::kGeometrySize;
  const int correction = CorrectionIndex(static_cast<int>(views.size()) / kMaxCameras);
  const PlacedView& anchor = views[anchor_view.index()];
  MatX& dense = equations.dense();
  for (int view = 0; view < std::ssize(sums_); ++view) {
    Sums& sums = sums_[view];
    if (!sums.used) continue;
    // A step of the anchor equals the opposite rigid motion of the observer.
    const PlacedView& observer = views[view];
    Mat6 d_anchor = -Mat6::Identity();
    d_anchor.topRightCorner<3, 3>() = Hat(observer.camera.p_world_cam - anchor.camera.p_world_cam);
    Mat<6, kSize> J;
    J << d_anchor * anchor.camera.d_pose, observer.camera.d_pose,
        observer.d_geometry + d_anchor.lazyProduct(anchor.d_geometry);
    if (anchor_view.frame == view / kMaxCameras) J.leftCols<12>().setZero();

    const Mat<kSize, 6> Jt = J.transpose();
    Mat<kSize, 6> negated_Jt_H = Mat<kSize, 6>::Zero();
    SubtractProduct(negated_Jt_H, Jt, sums.hessian);
    const Mat<kLens, 6> negated_lens = -sums.lens_by_camera;
    const int lens = correction + CorrectionAt::Lens(view % kMaxCameras);
    const std::array<int, 3> local = {0, 6, 12};
    const std::array<int, 3> global = {PoseIndex(anchor_view.frame), PoseIndex(view / kMaxCameras),
                                       correction};
    const std::array<int, 3> size = {
        6, 6, std::min(equations.correction_rows(), CorrectionAt::kGeometrySize)};
    for (int i = 0; i < 3 && size[i] > 0; ++i) {
      const auto rows = Jt.middleRows(local[i], size[i]);
      equations.gradient().segment(global[i], size[i]) += rows.lazyProduct(sums.gradient);
      for (int j = 0; j <= i; ++j) {
        SubtractProduct(dense.block(global[i], global[j], size[i], size[j]),
                        negated_Jt_H.middleRows(local[i], size[i]),
                        Jt.middleRows(local[j], size[j]));
      }
      if (sums.has_lens)
        SubtractProduct(dense.block(lens, global[i], kLens, size[i]), negated_lens, rows);
    }
    if (sums.has_lens) {
      dense.block<kLens, kLens>(lens, lens) += sums.lens_hessian;
      equations.gradient().segment<kLens>(lens) += sums.lens_gradient;
    }
    sums = {};
  }
}

}  // namespace haltere
