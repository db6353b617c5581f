#include "haltere/rig/corrected_lens.h"

#include <algorithm>

#include "haltere/core/errors.h"
#include "haltere/core/lenses/radial_tangential.h"

namespace haltere {
namespace {

constexpr int kFirstCoefficient = LensAt::kCoefficients;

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
  if (IsRadialTangential(model.lens()) && coefficients.size() < LensAt::kMostCoefficients)
    coefficients.resize(LensAt::kMostCoefficients);
  return coefficients;
}

CorrectedLens::CorrectedLens(const CameraCalibration& given)
    : given_(given.model),
      given_readout_s_(given.readout_time_s),
      // Beside a distortion, the unified model's xi only repeats the focal length.
      first_coefficient_(given_.lens() == Lens::kUnified && given_.coefficients().size() > 1 ? 1
                                                                                             : 0),
      // A rational lens's denominator is fixed: its numerator can make the same small changes.
      coefficient_count_(
          std::min<int>(LensAt::kMostCoefficients,
                        static_cast<int>(CoefficientsOf(given_).size()) - first_coefficient_)),
      model_(given_) {
  Nudge();
  coefficient_count_ = static_cast<int>(nudged_.size());
  const Vec3 ray = OuterRay(model_);
  const Vec2 pixel = model_.Project(ray).value_or(Vec2::Zero());
  for (int i = 0; i < coefficient_count(); ++i) {
    const double moved_px = (nudged_[i].model.Project(ray).value_or(pixel) - pixel).norm();
    if (moved_px > 0) coefficients_per_px_[i] = std::abs(nudged_[i].step) / moved_px;
  }
}

bool CorrectedLens::IsPolynomial() const {
  return IsRadialTangential(model_.lens()) &&
         model_.coefficients().size() <= LensAt::kMostCoefficients;
}

void CorrectedLens::Nudge() {
  constexpr double kStep = 1e-6;
  nudged_.clear();
  for (int i = 0; i < coefficient_count_; ++i) {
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
  constexpr int kModelSize = LensAt::kReadout;
  correction_[LensAt::kReadout] = correction[LensAt::kReadout];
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
    if (!IsPolynomial()) Nudge();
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
  correction[LensAt::kReadout] = other.readout_time_s - given_readout_s_;
  return correction;
}

bool CorrectedLens::Project(const Vec3& ray_cam, double inverse_depth, const ShutterRow& row,
                            bool with_lens, LensPixel& pixel) const {
  const auto& [angular_velocity, velocity] = row.motion;
  const double share = ReadoutShare(model_, row.row_px);
  const double delay_s = share * (correction_[LensAt::kReadout] - row.compensated_readout_s);
  const Vec3 ray_rate = ray_cam.cross(angular_velocity) - inverse_depth * velocity;
  const Vec3 ray = ray_cam + delay_s * ray_rate;
  Mat<2, 3> d_ray;
  const std::optional<Vec2> projected = model_.Project(ray, &d_ray);
  if (!projected || !projected->allFinite()) return false;
  pixel.value = *projected;
  pixel.d_ray = d_ray;
  if (delay_s != 0) pixel.d_ray -= delay_s * d_ray * Hat(angular_velocity);
  pixel.d_inverse_depth = d_ray * (-delay_s * velocity);
  if (!with_lens) return true;

  const Vec<4>& intrinsics = model_.intrinsics();
  const Vec2 distorted = (*projected - intrinsics.tail<2>()).cwiseQuotient(intrinsics.head<2>());
  pixel.d_lens.leftCols<4>() << distorted.x(), 0, 1, 0,  //
      distorted.y() * given_.intrinsics()[1] / given_.intrinsics()[0], distorted.y(), 0, 1;
  pixel.d_lens.col(LensAt::kReadout) = d_ray * (share * ray_rate);
  auto d_coefficients = pixel.d_lens.middleCols<LensAt::kMostCoefficients>(kFirstCoefficient);
  if (IsPolynomial()) {
    d_coefficients = intrinsics.head<2>().asDiagonal() *
                     RadialTangentialLens::ByCoefficients(ray.head<2>() / ray.z()) *
                     coefficients_per_px_.asDiagonal();
    return true;
  }
  d_coefficients.setZero();
  for (int i = 0; i < std::ssize(nudged_); ++i) {
    const auto& [other, step] = nudged_[i];
    d_coefficients.col(i) =
        (other.Project(ray).value_or(*projected) - *projected) * (coefficients_per_px_[i] / step);
  }
  return true;
}

}  // namespace haltere
