#include "haltere/calibration/lens_conversion.h"

#include <vector>

#include "haltere/calibration/numeric_fit.h"
#include "haltere/core/errors.h"
#include "haltere/core/quantile.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

struct RaySample {
  Vec2 pixel;
  Vec3 ray;
};

std::vector<RaySample> SampleRays(int width, int height, const Unprojection& unproject) {
  constexpr int kSide = 16;
  constexpr double kLeastCosine = -0.5;
  std::vector<RaySample> samples;
  for (int row = 0; row <= kSide; ++row) {
    for (int column = 0; column <= kSide; ++column) {
      const Vec2 pixel = Vec2(column * (width - 1), row * (height - 1)) / kSide;
      if (const std::optional<Vec3> ray = unproject(pixel); ray && ray->z() > kLeastCosine)
        samples.push_back({pixel, *ray});
    }
  }
  return samples;
}

std::vector<double> UsualCoefficients(Lens kind) {
  switch (kind) {
    case Lens::kFov:
      return {0.9};
    case Lens::kUnified:
      return {0.9, 0, 0, 0, 0};
    case Lens::kExtendedUnified:
      return {0.5, 1};
    case Lens::kDoubleSphere:
      return {0, 0.5};
    default:
      return {0, 0, 0, 0};
  }
}

// `parameters` are the intrinsics over the width, then the coefficients.
std::optional<CameraModel> ModelOf(Lens kind, int width, int height, const VecX& parameters) {
  try {
    return CameraModel(kind, width, height, width * parameters.head<4>(),
                       {parameters.begin() + 4, parameters.end()});
  } catch (const InputError&) {
    return std::nullopt;
  }
}

VecX PixelErrors(const std::optional<CameraModel>& model, const std::vector<RaySample>& samples) {
  constexpr double kOutOfReachPx = 1e4;
  VecX errors = VecX::Constant(2 * std::ssize(samples), kOutOfReachPx);
  for (Eigen::Index i = 0; model && i < std::ssize(samples); ++i) {
    if (const std::optional<Vec2> pixel = model->Project(samples[i].ray))
      errors.segment<2>(2 * i) = *pixel - samples[i].pixel;
  }
  return errors;
}

VecX FitParameters(Lens kind, int width, int height, const std::vector<RaySample>& samples,
                   const VecX& start) {
  constexpr int kIterations = 100;
  constexpr double kSigmaPx = 0.1;
  return FitNumerically(
      [&](const VecX& values) -> VecX {
        return PixelErrors(ModelOf(kind, width, height, values), samples) / kSigmaPx;
      },
      start, kIterations);
}

// From the same centre and the same sharpness there, without distortion.
RefittedLens RefitAs(Lens kind, const CameraModel& model, const std::vector<RaySample>& samples) {
  const int width = model.width();
  const int height = model.height();
  Vec<4> intrinsics = model.intrinsics();
  intrinsics.head<2>() *= model.PixelsPerRadian() / intrinsics.head<2>().mean();
  const CameraModel start(kind, width, height, intrinsics, {0, 0, 0, 0});
  if (samples.empty()) return {start, false, HUGE_VAL, HUGE_VAL};
  VecX parameters = VecX::Zero(8);
  parameters.head<4>() = intrinsics / width;
  const CameraModel fitted =
      ModelOf(kind, width, height, FitParameters(kind, width, height, samples, parameters))
          .value_or(start);
  const VecX errors = PixelErrors(fitted, samples);
  return {fitted, false, errors.norm() / std::sqrt(samples.size()),
          errors.reshaped(2, std::ssize(samples)).colwise().norm().maxCoeff()};
}

}  // namespace

std::optional<CameraModel> FitLens(Lens kind, int width, int height,
                                   const Unprojection& unproject) {
  constexpr double kMostErrorShare = 0.01;  // Of the width.
  const std::vector<RaySample> samples = SampleRays(width, height, unproject);
  const std::vector<double> coefficients = UsualCoefficients(kind);
  VecX parameters(4 + coefficients.size());
  parameters << 0.5, 0.5, 0.5, 0.5 * height / width,
      Eigen::Map<const VecX>(coefficients.data(), std::ssize(coefficients));
  parameters = FitParameters(kind, width, height, samples, parameters);
  std::optional<CameraModel> model = ModelOf(kind, width, height, parameters);
  const VecX errors = PixelErrors(model, samples);
  const bool fits =
      !samples.empty() && errors.norm() < kMostErrorShare * width * std::sqrt(samples.size());
  return fits ? model : std::nullopt;
}

std::optional<CameraModel> ConvertLens(Lens kind, const CameraModel& model) {
  if (model.lens() == kind && model.coefficients().size() == UsualCoefficients(kind).size())
    return model;
  return FitLens(kind, model.width(), model.height(),
                 [&](const Vec2& pixel) { return model.Unproject(pixel); });
}

RefittedLens RefitToFourCoefficients(const CameraModel& model) {
  // More programs read the first kind, so the second must be clearly better.
  constexpr double kClearlyBetter = 0.7;
  constexpr double kLeastCosine = 0.01;
  if (model.lens() == Lens::kEquidistant) return {model, true};
  std::vector<double> coefficients = model.coefficients();
  while (coefficients.size() > 4 && coefficients.back() == 0) coefficients.pop_back();
  if (model.lens() == Lens::kPinhole ||
      (model.lens() == Lens::kRadialTangential && coefficients.size() == 4)) {
    coefficients.resize(4);
    return {
        {Lens::kRadialTangential, model.width(), model.height(), model.intrinsics(), coefficients},
        true};
  }
  std::vector<RaySample> samples = SampleRays(
      model.width(), model.height(), [&](const Vec2& pixel) { return model.Unproject(pixel); });
  std::erase_if(samples, [](const RaySample& sample) { return sample.ray.z() < kLeastCosine; });
  const RefittedLens plain = RefitAs(Lens::kRadialTangential, model, samples);
  const RefittedLens fisheye = RefitAs(Lens::kEquidistant, model, samples);
  return fisheye.rms_error_px < kClearlyBetter * plain.rms_error_px ? fisheye : plain;
}

}  // namespace haltere
