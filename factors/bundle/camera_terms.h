#pragma once

#include <vector>

#include "haltere/factors/bundle/observation_model.h"
#include "haltere/graph/quadratic.h"

namespace haltere {

/// The transposed Jacobian of a ray by a step of its observing camera, times `by_ray`.
template <int Cols>
Mat<6, Cols> ByCameraStep(const Vec3& ray_world, double inverse_depth, const Mat<3, Cols>& by_ray) {
  Mat<6, Cols> result;
  result.template topRows<3>() = -inverse_depth * by_ray;
  for (int i = 0; i < Cols; ++i) result.col(i).template tail<3>() = by_ray.col(i).cross(ray_world);
  return result;
}

/// The rows of the small dense system that the landmarks of one anchor frame fill: the first rows
/// of the correction, then the anchor frame's pose, then those of the other observers.
struct AnchorRows {
  int correction = 0;
  std::vector<int> of_frame;
};

/// Sums what the observations of one anchor's landmarks add to the equations of the poses and the
/// correction. It does so by a step of each observing camera; the anchor's share follows, since
/// only their relative pose matters.
class CameraTerms {
 public:
  explicit CameraTerms(const Bundle& bundle)
      : layout_(bundle.rig.layout()),
        index_of_view_(bundle.keyframes.size() * bundle.cameras(), kUnused) {}

  /// `d_camera` is the transposed Jacobian of the pixel error. `d_lens` is null where the lens is
  /// not in the equations.
  void Add(const View& view, const Mat<6, 2>& d_camera, const Mat<2, LensAt::kSize>* d_lens,
           const PixelTerms& terms);

  /// Adds the sums to the system's lower triangle, and clears them.
  void Flush(const View& anchor, const PlacedViews& views, const AnchorRows& rows,
             Quadratic& system);

 private:
  static constexpr int kUnused = -1;

  struct Sums {
    View view;
    Mat6 hessian = Mat6::Zero();
    Vec6 gradient = Vec6::Zero();
    Mat<LensAt::kSize, 6> lens_by_camera = Mat<LensAt::kSize, 6>::Zero();
    Mat<LensAt::kSize> lens_hessian = Mat<LensAt::kSize>::Zero();
    LensCorrection lens_gradient = LensCorrection::Zero();
    bool has_lens = false;
  };

  int& IndexOf(const View& view) {
    return index_of_view_[view.frame * layout_.cameras() + view.camera];
  }

  RigLayout layout_;
  std::vector<int> index_of_view_;  ///< In `sums_`.
  std::vector<Sums> sums_;
};

}  // namespace haltere
