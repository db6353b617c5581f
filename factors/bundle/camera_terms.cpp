#include "haltere/factors/bundle/camera_terms.h"

#include <array>
#include <span>

#include "haltere/graph/dense_kernels.h"

namespace haltere {

void CameraTerms::Add(const View& view, const Mat<6, 2>& d_camera,
                      const Mat<2, LensAt::kSize>* d_lens, const PixelTerms& terms) {
  int& index = IndexOf(view);
  if (index == kUnused) {
    index = static_cast<int>(sums_.size());
    sums_.push_back({view});
  }
  Sums& sums = sums_[index];
  const Mat<6, 2> weighted = d_camera * terms.hessian;
  sums.hessian += weighted.lazyProduct(d_camera.transpose());
  sums.gradient += d_camera * terms.gradient;
  if (d_lens == nullptr) return;
  const Mat<LensAt::kSize, 2> by_lens = d_lens->transpose();
  sums.lens_by_camera += by_lens.lazyProduct(weighted.transpose());
  sums.lens_hessian += by_lens.lazyProduct(Mat<2, LensAt::kSize>(terms.hessian * *d_lens));
  sums.lens_gradient += by_lens * terms.gradient;
  sums.has_lens = true;
}

namespace {

// Into the lower triangle, whichever of the two comes first.
void AddLensCoupling(int lens_row, const ConstMatrixView& minus_lens, int row,
                     const ConstMatrixView& own, MatX& hessian) {
  const auto [earlier, later] = std::minmax(lens_row, row);
  const ConstMatrixView& of_later = row < lens_row ? minus_lens : own;
  const ConstMatrixView& of_earlier = row < lens_row ? own : minus_lens;
  SubtractProduct(hessian.block(later, earlier, of_later.rows(), of_earlier.rows()), of_later,
                  of_earlier);
}

bool HasRelativeRows(int camera, const AnchorRows& rows) {
  return camera > 0 && RigLayout::Relative(camera).start < rows.correction;
}

}  // namespace

void CameraTerms::Flush(const View& anchor_view, const PlacedViews& views, const AnchorRows& rows,
                        Quadratic& system) {
  constexpr int kLens = LensAt::kSize;
  constexpr int kMount = GeometryAt::kRelative;
  constexpr int kMostParts = 5;
  constexpr int kRelative = GeometryAt::kRelativeSize;
  constexpr int kMostRows = kMount + 2 * kRelative + 2 * 6;
  struct Part {
    int own_row;
    int row;
    int size;
  };
  const PlacedView& anchor = views[anchor_view];
  for (const Sums& sums : sums_) {
    const auto [frame, camera] = sums.view;
    IndexOf(sums.view) = kUnused;
    // A step of the anchor equals the opposite rigid motion of the observer.
    const PlacedView& observer = views[sums.view];
    Mat6 d_anchor = -Mat6::Identity();
    d_anchor.topRightCorner<3, 3>() = Hat(observer.p_world_cam - anchor.p_world_cam);
    GeometryJacobian d_geometry = observer.d_geometry;
    const GeometryJacobian d_anchor_geometry = d_anchor.lazyProduct(anchor.d_geometry);
    d_geometry.leftCols<kMount>() += d_anchor_geometry.leftCols<kMount>();

    // The transposed Jacobian of the camera's step, by each variable that moves it.
    Mat<kMostRows, 6> Jt;
    std::array<Part, kMostParts> storage{};
    std::size_t count = 0;
    int height = 0;
    const auto add = [&](int row, const auto& jacobian) {
      storage[count++] = {height, row, static_cast<int>(jacobian.cols())};
      Jt.middleRows(height, jacobian.cols()) = jacobian.transpose();
      height += static_cast<int>(jacobian.cols());
    };
    const auto add_relative = [&](int of_camera, const GeometryJacobian& jacobian) {
      const int row = RigLayout::Relative(of_camera).start;
      if (HasRelativeRows(of_camera, rows)) add(row, jacobian.rightCols<kRelative>());
    };
    if (rows.correction > 0) add(0, d_geometry.leftCols<kMount>());
    if (camera == anchor_view.camera) {
      d_geometry.rightCols<kRelative>() += d_anchor_geometry.rightCols<kRelative>();
    } else {
      add_relative(anchor_view.camera, d_anchor_geometry);
    }
    add_relative(camera, d_geometry);
    if (frame != anchor_view.frame) {
      add(rows.of_frame[anchor_view.frame], Mat6(d_anchor * anchor.d_pose));
      add(rows.of_frame[frame], observer.d_pose);
    }

    Mat<kMostRows, 6> minus_Jt_H = Mat<kMostRows, 6>::Zero();
    SubtractProduct(minus_Jt_H.topRows(height), Jt.topRows(height), sums.hessian);
    const Mat<kLens, 6> minus_lens = -sums.lens_by_camera;
    const int lens = layout_.Lens(camera).start;
    const std::span parts(storage.data(), count);
    for (const auto& [own_row, row, size] : parts) {
      const auto own = Jt.middleRows(own_row, size);
      system.gradient.segment(row, size) += own.lazyProduct(sums.gradient);
      for (const Part& other : parts) {
        if (other.row > row) continue;
        SubtractProduct(system.hessian.block(row, other.row, size, other.size),
                        minus_Jt_H.middleRows(own_row, size),
                        Jt.middleRows(other.own_row, other.size));
      }
      if (sums.has_lens) AddLensCoupling(lens, minus_lens, row, own, system.hessian);
    }
    if (!sums.has_lens) continue;
    system.hessian.block<kLens, kLens>(lens, lens) += sums.lens_hessian;
    system.gradient.segment<kLens>(lens) += sums.lens_gradient;
  }
  sums_.clear();
}

}  // namespace haltere
