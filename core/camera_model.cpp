#include "haltere/core/camera_model.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>
#include <span>
#include <string_view>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/core/lenses/angular.h"
#include "haltere/core/lenses/radial_tangential.h"
#include "haltere/core/lenses/spherical.h"

namespace haltere {
namespace {

constexpr int kMaxImageSide = 16384;

void RequireValue(bool valid, std::string_view name, double value, std::string_view allowed) {
  if (!valid || !std::isfinite(value)) {
    throw InputError(fmt::format("camera {} is {}, but must be {}", name, value, allowed));
  }
}

void RequireCount(std::span<const double> coefficients, std::initializer_list<std::size_t> counts,
                  std::string_view lens, std::string_view names) {
  if (std::ranges::find(counts, coefficients.size()) == counts.end()) {
    throw InputError(fmt::format("the {} lens takes {} coefficients ({}), but {} are given", lens,
                                 fmt::join(counts.begin(), counts.end(), " or "), names,
                                 coefficients.size()));
  }
}

void CheckCoefficients(Lens lens, std::span<const double> c) {
  for (const double value : c) RequireValue(true, "distortion coefficient", value, "finite");
  switch (lens) {
    case Lens::kPinhole:
      RequireCount(c, {0}, "pinhole", "no distortion");
      break;
    case Lens::kRadialTangential:
      RequireCount(c, {4, 5, 8}, "radial-tangential", "k1 k2 p1 p2 [k3 [k4 k5 k6]]");
      break;
    case Lens::kEquidistant:
      RequireCount(c, {4}, "equidistant", "k1 k2 k3 k4");
      break;
    case Lens::kFov:
      RequireCount(c, {1}, "FOV", "w");
      RequireValue(c[0] > 0 && c[0] < std::numbers::pi, "w", c[0], "above 0 and below pi");
      break;
    case Lens::kUnified:
      RequireCount(c, {1, 5}, "unified", "xi [k1 k2 p1 p2]");
      RequireValue(c[0] >= 0, "xi", c[0], "at least 0");
      break;
    case Lens::kExtendedUnified:
      RequireCount(c, {2}, "extended unified", "alpha beta");
      RequireValue(c[0] >= 0 && c[0] <= 1, "alpha", c[0], "from 0 to 1");
      RequireValue(c[1] > 0, "beta", c[1], "positive");
      break;
    case Lens::kDoubleSphere:
      RequireCount(c, {2}, "double sphere", "xi alpha");
      RequireValue(c[0] > -1, "xi", c[0], "above -1");
      RequireValue(c[1] >= 0 && c[1] <= 1, "alpha", c[1], "from 0 to 1");
      break;
  }
}

double FindFold(Lens lens, std::span<const double> coefficients) {
  switch (lens) {
    case Lens::kPinhole:
    case Lens::kRadialTangential:
      return RadialTangentialLens::FoldRadius(coefficients);
    case Lens::kUnified:
      return RadialTangentialLens::FoldRadius(coefficients.subspan(1));
    case Lens::kEquidistant:
      return EquidistantLens::FoldAngle(coefficients);
    default:
      return 0;
  }
}

/// Calls `use` with the lens object that these coefficients describe.
template <typename Use>
auto WithLens(Lens lens, std::span<const double> c, double fold, const Use& use) {
  switch (lens) {
    case Lens::kEquidistant:
      return use(EquidistantLens{c, fold});
    case Lens::kFov:
      return use(FovLens{c[0]});
    case Lens::kUnified:
      return use(UnifiedLens{c[0], RadialTangentialLens(c.subspan(1), fold)});
    case Lens::kExtendedUnified:
      return use(ExtendedUnifiedLens{c[0], c[1]});
    case Lens::kDoubleSphere:
      return use(DoubleSphereLens{c[0], c[1]});
    case Lens::kPinhole:
    case Lens::kRadialTangential:
      break;
  }
  return use(RadialTangentialLens(c, fold));
}

}  // namespace

CameraModel::CameraModel(Lens lens, int width, int height, const Vec<4>& intrinsics,
                         std::vector<double> coefficients)
    : lens_(lens),
      width_(width),
      height_(height),
      intrinsics_(intrinsics),
      coefficients_(std::move(coefficients)) {
  const std::string side_range = fmt::format("from 1 to {}", kMaxImageSide);
  RequireValue(width > 0 && width <= kMaxImageSide, "width", width, side_range);
  RequireValue(height > 0 && height <= kMaxImageSide, "height", height, side_range);
  RequireValue(intrinsics[0] > 0, "fx", intrinsics[0], "positive");
  RequireValue(intrinsics[1] > 0, "fy", intrinsics[1], "positive");
  RequireValue(true, "cx", intrinsics[2], "finite");
  RequireValue(true, "cy", intrinsics[3], "finite");
  CheckCoefficients(lens, coefficients_);
  fold_ = FindFold(lens, coefficients_);
}

std::optional<Vec2> CameraModel::Project(const Vec3& p_cam, Mat<2, 3>* d_pixel_d_point) const {
  if (!std::isnormal(p_cam.squaredNorm())) return std::nullopt;
  const std::optional<Vec2> distorted =
      WithLens(lens_, coefficients_, fold_,
               [&](const auto& lens) { return lens.Project(p_cam, d_pixel_d_point); });
  if (!distorted) return std::nullopt;
  if (d_pixel_d_point != nullptr) {
    d_pixel_d_point->row(0) *= intrinsics_[0];
    d_pixel_d_point->row(1) *= intrinsics_[1];
  }
  return Vec2(distorted->cwiseProduct(intrinsics_.head<2>()) + intrinsics_.tail<2>());
}

std::optional<Vec3> CameraModel::Unproject(const Vec2& pixel) const {
  const Vec2 distorted = (pixel - intrinsics_.tail<2>()).cwiseQuotient(intrinsics_.head<2>());
  if (!std::isfinite(distorted.squaredNorm())) return std::nullopt;
  return WithLens(lens_, coefficients_, fold_,
                  [&](const auto& lens) { return lens.Unproject(distorted); });
}

double CameraModel::PixelsPerRadian() const {
  Mat<2, 3> on_axis = Mat<2, 3>::Zero();
  Project(Vec3::UnitZ(), &on_axis);
  return (on_axis(0, 0) + on_axis(1, 1)) / 2;
}

}  // namespace haltere
