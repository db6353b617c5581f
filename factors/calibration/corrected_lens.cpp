#include "haltere/factors/calibration/corrected_lens.h"

#include <algorithm>

#include "haltere/core/errors.h"
#include "haltere/core/lenses/radial_tangential.h"

namespace haltere {
namespace {

constexpr int kFirstCoefficient = CorrectionAt::kCoefficientsInLens;

bool IsRadialTangential(Lens lens) {
  return lens == Lens::kPinhole || lens == Lens::kRadialTangential;
}

std::optional<CameraModel> Remodel(const CameraModel& model, const Vec<4>& intrinsics,
                                   std::vector<double> coefficients) {
  Lens lens = model.lens();
  if (IsRadialTangential(lens) && model.coefficients().size() < coefficients.size() &&
      coefficients.back() == 0)
    coefficients.pop_back();
  if (lens == Lens::kPinhole && std::ranges::count(coefficients, 0.0) == std::ssize(coefficients)) {
    coefficients.clear();
  } else if (lens == Lens::kPinhole) {
    lens = Lens::kRadialTangential;
  }
  try {
    return CameraModel(lens, model.width(), model.height(), intrinsics, std::move(coefficients));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// Four fifths of the way to the corner, or as far as the lens reaches.
Vec3 OuterRay(const CameraModel& model) {
  constexpr int kSteps = 20;
  for (int step = kSteps * 4 / 5; step > 0; --step) {
    const Vec2 offset = Vec2(model.width(), model.height()) * step / (2 * kSteps);
    if (const auto ray = model.Unproject(model.intrinsics().tail<2>() + offset)) return *ray;
  }
  return Vec3::UnitZ();
}

}  // namespace

std::vector<double> CoefficientsOf(const CameraModel& model) {
  std::vector<double> coefficients = model.coefficients();
  if (IsRadialTangential(model.lens()) && coefficients.size() < CorrectionAt::kMostCoefficients)
    coefficients.resize(CorrectionAt::kMostCoefficients);
  return coefficients;
}

CorrectedLens::CorrectedLens(const CameraCalibration& given)
    : given_(given.model),
      given_readout_s_(given.readout_time_s),
      // Beside a distortion, the unified model's xi only repeats the focal length.
      first_coefficient_(given_.lens() == Lens::kUnified && given_.coefficients().size() > 1 ? 1
                                                                                             : 0),
      model_(given_) {
  // A rational lens's denominator is fixed: its numerator can make the same small changes.
  Nudge(std::min<int>(CorrectionAt::kMostCoefficients,
                      static_cast<int>(CoefficientsOf(model_).size()) - first_coefficient_));
  const Vec3 ray = OuterRay(model_);
  const Vec2 pixel = model_.Project(ray).value_or(Vec2::Zero());
  for (int i = 0; i < coefficient_count(); ++i) {
    const double moved_px = (nudged_[i].model.Project(ray).value_or(pixel) - pixel).norm();
    if (moved_px > 0) coefficients_per_px_[i] = std::abs(nudged_[i].step) / moved_px;
  }
}

void CorrectedLens::Nudge(int count) {
  constexpr double kStep = 1e-6;
  nudged_.clear();
  for (int i = 0; i < count; ++i) {
    // At the end of its range, a coefficient can go only one way.
    for (const double step : {kStep, -kStep}) {
      std::vector<double> coefficients = CoefficientsOf(model_);
      coefficients[first_coefficient_ + i] += step;
      if (std::optional<CameraModel> other = Remodel(model_, model_.intrinsics(), coefficients)) {
        nudged_.push_back({std::move(*other), step});
        break;
      }
    }
  }
}

void CorrectedLens::Set(const LensCorrection& correction) {
  constexpr int kModelSize = CorrectionAt::kReadoutInLens;
  correction_[CorrectionAt::kReadoutInLens] = correction[CorrectionAt::kReadoutInLens];
  if (correction.head<kModelSize>() == correction_.head<kModelSize>()) return;
  Vec<4> intrinsics = given_.intrinsics() + correction.head<4>();
  intrinsics[1] += correction[0] * given_.intrinsics()[1] / given_.intrinsics()[0];
  std::vector<double> coefficients = CoefficientsOf(given_);
  for (int i = 0; i < coefficient_count(); ++i) {
    coefficients[first_coefficient_ + i] +=
        coefficients_per_px_[i] * correction[kFirstCoefficient + i];
  }
  if (std::optional<CameraModel> model = Remodel(given_, intrinsics, std::move(coefficients))) {
    model_ = std::move(*model);
    correction_ = correction;
    Nudge(coefficient_count());
  }
}

LensCorrection CorrectedLens::CorrectionTo(const CameraCalibration& other) const {
  LensCorrection correction = LensCorrection::Zero();
  correction.head<4>() = other.model.intrinsics() - given_.intrinsics();
  correction[1] -= correction[0] * given_.intrinsics()[1] / given_.intrinsics()[0];
  const std::vector<double> from = CoefficientsOf(given_);
  const std::vector<double> to = CoefficientsOf(other.model);
  for (int i = 0; i < coefficient_count(); ++i) {
    if (coefficients_per_px_[i] == 0) continue;
    correction[kFirstCoefficient + i] =
        (to[first_coefficient_ + i] - from[first_coefficient_ + i]) / coefficients_per_px_[i];
  }
  correction[CorrectionAt::kReadoutInLens] = other.readout_time_s - given_readout_s_;
  return correction;
}

Mat<3, CorrectionAt::kReadoutInLens> CorrectedLens::DirectionJacobian(const Vec3& unit_ray) const {
  using PixelJacobian = Mat<2, CorrectionAt::kReadoutInLens>;
  Mat<2, 3> d_ray;
  const std::optional<Vec2> pixel = model_.Project(unit_ray, &d_ray);
  const double focal_squared = model_.intrinsics()[0] * model_.intrinsics()[0];
  // Towards a lens's fold, a pixel is worth ever more of an angle.
  const double least_area = 1e-6 * focal_squared * focal_squared;
  const Mat2 gramian = pixel ? Mat2(d_ray * d_ray.transpose()) : Mat2::Zero();
  if (!pixel || !(gramian.determinant() > least_area))
    return Mat<3, CorrectionAt::kReadoutInLens>::Zero();

  const Vec2 distorted =
      (*pixel - model_.intrinsics().tail<2>()).cwiseQuotient(model_.intrinsics().head<2>());
  PixelJacobian d_pixel = PixelJacobian::Zero();
  d_pixel.leftCols<4>() << distorted.x(), 0, 1, 0,  //
      distorted.y() * given_.intrinsics()[1] / given_.intrinsics()[0], distorted.y(), 0, 1;
  const bool is_polynomial = IsRadialTangential(model_.lens()) &&
                             model_.coefficients().size() <= CorrectionAt::kMostCoefficients;
  if (is_polynomial) {
    d_pixel.rightCols<CorrectionAt::kMostCoefficients>() =
        model_.intrinsics().head<2>().asDiagonal() *
        RadialTangentialLens::ByCoefficients(unit_ray.head<2>() / unit_ray.z()) *
        coefficients_per_px_.asDiagonal();
  }
  for (int i = 0; !is_polynomial && i < coefficient_count(); ++i) {
    const auto& [other, step] = nudged_[i];
    d_pixel.col(kFirstCoefficient + i) =
        (other.Project(unit_ray).value_or(*pixel) - *pixel) * (coefficients_per_px_[i] / step);
  }
  const Mat<3, 2> radians_per_pixel = d_ray.transpose() * gramian.inverse();
  return radians_per_pixel.lazyProduct(d_pixel);
}

}  // namespace haltere
