#include "haltere/estimator/window/direct/exposure_model.h"

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"

namespace haltere {

ExposureModel::ExposureModel(const CameraModel& camera)
    : centre_(Vec2(camera.width() - 1, camera.height() - 1) / 2) {}

Vec2 ExposureModel::RadialTerms(const Vec2& pixel) const {
  const double squared = (pixel - centre_).squaredNorm() / centre_.squaredNorm();
  return {squared, squared * squared};
}

double ExposureModel::Gain(const DirectPatch& patch, const Vec2& pixel, double log_exposure) const {
  return std::exp(log_exposure - patch.log_exposure +
                  vignetting_.dot(RadialTerms(pixel) - RadialTerms(patch.pixel)));
}

double ExposureModel::LogMisfit(const SeenBrightness& seen, double log_exposure) const {
  const double expected = Gain(*seen.patch, seen.pixel, log_exposure) * seen.patch->greys.mean();
  return std::log(std::max(1.0, seen.mean_grey) / std::max(1.0, expected));
}

std::optional<double> ExposureModel::LogExposure(const std::vector<SeenBrightness>& seen) const {
  constexpr std::size_t kFewest = 5;
  if (seen.size() < kFewest) return std::nullopt;
  const double near = seen.back().patch->log_exposure;
  std::vector<double> misfits;
  misfits.reserve(seen.size());
  for (const SeenBrightness& one : seen) misfits.push_back(LogMisfit(one, near));
  return near + Median(std::move(misfits));
}

void ExposureModel::LearnVignetting(const std::vector<SeenBrightness>& seen, double log_exposure) {
  constexpr double kLogSigma = 0.02;
  // The first images are compared under a wrong model, and must not outweigh later ones for long.
  constexpr double kMemory = 0.95;
  information_ = kMemory * information_ + (1 - kMemory) * Mat2::Identity();
  Mat3 hessian = Mat3::Identity();
  hessian.topLeftCorner<2, 2>() = information_;
  Vec3 gradient = Vec3::Zero();
  for (const SeenBrightness& one : seen) {
    const double misfit = LogMisfit(one, log_exposure);
    const Vec3 jacobian = (RadialTerms(one.pixel) - RadialTerms(one.patch->pixel)).homogeneous();
    const double weight = CauchyWeight(misfit * misfit, kLogSigma) / (kLogSigma * kLogSigma);
    hessian += weight * jacobian * jacobian.transpose();
    gradient += weight * misfit * jacobian;
  }
  const Mat3 covariance = hessian.inverse();
  vignetting_ += covariance.topRows<2>() * gradient;
  information_ = covariance.topLeftCorner<2, 2>().inverse();
}

}  // namespace haltere
