#pragma once

#include <vector>

#include "haltere/estimator/window/normal_equations.h"
#include "haltere/estimator/window/visual_terms.h"

namespace haltere {

/// The transposed Jacobian of a ray by a step of its observing camera, times `by_ray`.
template <int Cols>
Mat<6, Cols> ByCameraStep(const Vec3& ray_world, double inverse_depth, const Mat<3, Cols>& by_ray) {
  Mat<6, Cols> result;
  result.template topRows<3>() = -inverse_depth * by_ray;
  for (int i = 0; i < Cols; ++i) result.col(i).template tail<3>() = by_ray.col(i).cross(ray_world);
  return result;
}

/// A camera of the window, where it is now.
struct PlacedView {
  CameraPlacement camera;
  GeometryJacobian d_geometry;
};

/// Sums what the observations of one anchor's landmarks add to the equations of the poses and the
/// correction. It does so by a step of each observing camera; the anchor's share follows, since
/// only their relative pose matters.
class CameraTerms {
 public:
  /// `warp_world` is null where the lens is not in the equations.
  void Add(const View& view, const Vec3& ray_world, double inverse_depth, const RayTerms& terms,
           const RayWarp* warp_world);
  /// Adds the sums to the equations, and clears them. View::index() indexes `views`.
  void Flush(const View& anchor, const std::vector<PlacedView>& views, NormalEquations& equations);

 private:
  struct Sums {
    Mat6 hessian = Mat6::Zero();
    Vec6 gradient = Vec6::Zero();
    Mat<CorrectionAt::kLensSize, 6> lens_by_camera = Mat<CorrectionAt::kLensSize, 6>::Zero();
    Mat<CorrectionAt::kLensSize> lens_hessian = Mat<CorrectionAt::kLensSize>::Zero();
    LensCorrection lens_gradient = LensCorrection::Zero();
    bool used = false;
    bool has_lens = false;
  };

  std::vector<Sums> sums_;
};

}  // namespace haltere
