#include "haltere/feature_tracker/reference_patch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "haltere/feature_tracker/kernels/patch_sampling.h"

namespace haltere {
namespace {

constexpr int kPatchPoints = ReferencePatch::kSize;
static_assert(kPatchPoints % kPatchSizeMultiple == 0);
using PatchValues = Eigen::Matrix<float, kPatchPoints, 1>;

constexpr int kMaxSquaredRadius = 61;
constexpr double kWeightSigmaPx = 8;
// The cost of a unit change in the warp's linear part, in squared grey levels.
constexpr double kWarpStiffness = 5;
constexpr int kMaxAlignIterations = 8;
constexpr double kLastAlignStepPx = 0.03;
constexpr double kMaxAlignShiftPx = 1.5;
constexpr double kMinGain = 0.1;
constexpr double kMaxPointOffsetPx = 4;

struct PatchPattern {
  PatchValues u, v;
  PatchValues root_weight;  ///< Its squares add up to one.
};

/// Every other pixel, as on a chessboard: after smoothing, the rest would add little.
PatchPattern MakePatchPattern() {
  constexpr int kRadius = static_cast<int>(ReferencePatch::kRadiusPx);
  PatchPattern pattern{PatchValues::Zero(), PatchValues::Zero(), PatchValues::Zero()};
  int count = 0;
  for (int v = -kRadius; v <= kRadius; ++v) {
    for (int u = -kRadius; u <= kRadius; ++u) {
      const int squared_radius = u * u + v * v;
      if ((u + v) % 2 == 0 || squared_radius > kMaxSquaredRadius) continue;
      pattern.u[count] = static_cast<float>(u);
      pattern.v[count] = static_cast<float>(v);
      pattern.root_weight[count++] =
          static_cast<float>(std::exp(-squared_radius / (4 * kWeightSigmaPx * kWeightSigmaPx)));
    }
  }
  pattern.root_weight.normalize();
  return pattern;
}

const PatchPattern& Pattern() {
  static const PatchPattern kPattern = MakePatchPattern();
  return kPattern;
}

PatchValues WeightedSamples(const Plane& plane, const PatchPlacement& placement) {
  const PatchPattern& pattern = Pattern();
  PatchValues values;
  SamplePatch(plane, placement, {pattern.u.data(), kPatchPoints}, {pattern.v.data(), kPatchPoints},
              values.data());
  return values.cwiseProduct(pattern.root_weight);
}

void DotColumns(const float* columns, const float* values, std::span<float> products) {
  DotRows(columns, {values, kPatchPoints}, products);
}

Mat6 InverseByBlocks(const Mat6& symmetric) {
  const Mat3 corner_inverse = symmetric.bottomRightCorner<3, 3>().inverse();
  const Mat3 coupling = symmetric.topRightCorner<3, 3>() * corner_inverse;
  const Mat3 top =
      (symmetric.topLeftCorner<3, 3>() - coupling * symmetric.bottomLeftCorner<3, 3>()).inverse();
  const Mat3 side = -top * coupling;
  Mat6 inverse;
  inverse << top, side, side.transpose(), corner_inverse - coupling.transpose() * side;
  return inverse;
}

}  // namespace

ReferencePatch::ReferencePatch(const Plane& plane, const Vec2& pixel) {
  const PatchPattern& pattern = Pattern();
  const PatchPlacement centre = Warp{pixel}.AtLevel(0);
  const auto shifted = [&](float u, float v) {
    return WeightedSamples(plane, centre.Shifted(u, v));
  };
  const PatchValues values = shifted(0, 0);
  const PatchValues right = shifted(1, 0);
  const PatchValues left = shifted(-1, 0);
  const PatchValues below = shifted(0, 1);
  const PatchValues above = shifted(0, -1);
  const PatchValues along_u = (right - left) / 2;
  const PatchValues along_v = (below - above) / 2;
  basis_.col(kOffset) = pattern.root_weight;
  basis_.col(kGain) = values;
  basis_.col(kBlur) = right + left + below + above - 4 * values;
  basis_.col(kBlur + 1) = right + left - below - above;
  basis_.col(kBlur + 2) =
      shifted(1, 1) + shifted(-1, -1) - right - left - below - above + 2 * values;

  basis_.col(kAppearances) = along_u;
  basis_.col(kAppearances + 1) = along_v;
  basis_.col(kAppearances + 2) = along_u.cwiseProduct(pattern.u);
  basis_.col(kAppearances + 3) = along_v.cwiseProduct(pattern.u);
  basis_.col(kAppearances + 4) = along_u.cwiseProduct(pattern.v);
  basis_.col(kAppearances + 5) = along_v.cwiseProduct(pattern.v);

  for (int done = 0; done < kAppearances; ++done) {
    const float norm = basis_.col(done).norm();
    if (done == kGain) contrast_ = norm;
    basis_.col(done) /= norm + 1e-9F;
    std::array<float, kColumns> shares;
    DotColumns(basis_.data(), basis_.col(done).data(), shares);
    for (int later = done + 1; later < kColumns; ++later) {
      basis_.col(later) -= shares[later] * basis_.col(done);
    }
  }

  InvertHessian();
}

Vec2 ReferencePatch::MoveToSteadiestPoint() {
  // The variance of the point q is (1, q)' * spread * (1, q).
  Mat3 spread;
  for (Eigen::Index row = 0; row < 3; ++row) {
    for (Eigen::Index column = 0; column < 3; ++column) {
      spread(row, column) = inverse_hessian_.block<2, 2>(2 * row, 2 * column).trace();
    }
  }
  Vec2 point = -spread.bottomRightCorner<2, 2>().inverse() * spread.bottomLeftCorner<2, 1>();
  if (point.norm() > kMaxPointOffsetPx) point *= kMaxPointOffsetPx / point.norm();
  point_ = point.cast<float>();
  basis_.middleCols<2>(kAppearances + 2) -= point_.x() * basis_.middleCols<2>(kAppearances);
  basis_.middleCols<2>(kAppearances + 4) -= point_.y() * basis_.middleCols<2>(kAppearances);
  InvertHessian();
  return point;
}

void ReferencePatch::InvertHessian() {
  Eigen::Matrix<float, 6, 6> products;
  for (int i = 0; i < 6; ++i) {
    DotColumns(basis_.col(kAppearances).data(), basis_.col(kAppearances + i).data(),
               {products.col(i).data(), 6});
  }
  Mat6 hessian = products.cast<double>();
  hessian.diagonal().head<2>().array() += 1e-3;
  hessian.diagonal().tail<4>().array() += kWarpStiffness;
  inverse_hessian_ = InverseByBlocks(hessian);
  prior_pull_ = kWarpStiffness * inverse_hessian_.rightCols<4>();
  const Mat2 shift = inverse_hessian_.topLeftCorner<2, 2>();
  misfit_per_residual_ =
      std::sqrt(shift.trace() / 2 + std::hypot((shift(0, 0) - shift(1, 1)) / 2, shift(0, 1)));
}

std::optional<PatchFit> ReferencePatch::Align(const Plane& plane, const Warp& guess) const {
  const Mat2 guess_inverse = guess.linear.inverse();
  Warp warp = guess;
  for (int iteration = 0; iteration < kMaxAlignIterations; ++iteration) {
    const PatchPlacement centre = warp.AtLevel(0).Shifted(-point_.x(), -point_.y());
    if (!plane.Contains(centre.x, centre.y, kRadiusPx)) break;
    const PatchValues values = WeightedSamples(plane, centre);
    Eigen::Matrix<float, kColumns, 1> products;
    DotColumns(basis_.data(), values.data(), {products.data(), kColumns});
    const double gain = products[kGain] / (contrast_ + 1e-3);
    if (gain < kMinGain) return std::nullopt;

    // Inverse compositional: the step warps the reference, so the image's warp takes it back.
    const Vec6 gradient = products.tail<6>().cast<double>() / gain;
    const Mat2 deviation = guess_inverse * warp.linear - Mat2::Identity();
    const Vec6 step = inverse_hessian_ * gradient + prior_pull_ * deviation.reshaped();
    warp.linear = warp.linear * (Mat2::Identity() + step.tail<4>().reshaped(2, 2)).inverse();
    warp.pixel -= warp.linear * step.head<2>();
    if (!warp.linear.allFinite() || (warp.pixel - guess.pixel).norm() > kMaxAlignShiftPx) break;

    if (step.head<2>().norm() + step.tail<4>().norm() < kLastAlignStepPx) {
      const double unexplained = (values - products[kOffset] * basis_.col(kOffset)).squaredNorm() -
                                 products.segment<kAppearances - 1>(kGain).squaredNorm();
      const double residual = std::sqrt(std::max(unexplained, 0.0));
      return PatchFit{warp, residual, products[kGain], residual / gain * misfit_per_residual_};
    }
  }
  return std::nullopt;
}

}  // namespace haltere
