#include "haltere/factors/patch_fit.h"

#include <cmath>

namespace haltere {
namespace {

constexpr double kOffsetSigmaGrey = 3;

PatchSamples Whitened(const ExposedPatch& patch, PatchSamples samples) {
  const double kept_of_mean =
      patch.sigma_grey / std::hypot(patch.sigma_grey, kPatchSide * kOffsetSigmaGrey);
  samples.col(0) -= patch.greys;
  samples.rowwise() -= ((1 - kept_of_mean) * samples.colwise().mean()).eval();
  return samples / patch.sigma_grey;
}

double Contrast(const PatchVector& greys) {
  return (greys.array() - greys.mean()).matrix().norm() / kPatchSide;
}

bool LooksAlike(const PatchVector& expected, const PatchVector& seen) {
  constexpr double kMostShareOfContrast = 0.3;
  constexpr double kRoundingGrey = 0.5;
  return Contrast(seen - expected) < kMostShareOfContrast * Contrast(expected) + kRoundingGrey &&
         std::abs((seen - expected).mean()) < 3 * kOffsetSigmaGrey;
}

}  // namespace

PatchSamples ExposedResidual(const ExposedPatch& patch, const Vec2& pixel) {
  return Whitened(patch, SampleGreys(*patch.image, pixel, patch.warp));
}

Mat2 RootInformation(const Mat<kPatchPixels, 2>& gradients) {
  // What an edge shows along itself is mostly noise, and would only confirm the prediction.
  constexpr double kLeastWeakShare = 0.4;
  const Mat2 sums = gradients.transpose().lazyProduct(gradients);
  const double angle = std::atan2(2 * sums(0, 1), sums(0, 0) - sums(1, 1)) / 2;
  const Vec2 across(std::cos(angle), std::sin(angle));
  const Vec2 along(-across.y(), across.x());
  const double strong = (gradients * across).norm();
  const double weak = (gradients * along).norm();
  Mat2 root;
  root << strong * across.transpose(),
      (weak > kLeastWeakShare * strong ? weak : 0) * along.transpose();
  return root;
}

std::optional<PatchMinimum> FitPatch(const ExposedPatch& patch, const Vec2& start) {
  constexpr int kMostIterations = 8;
  constexpr double kSettledPx = 0.05;
  PatchMinimum fit{start};
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const PatchSamples seen = SampleGreys(*patch.image, fit.pixel, patch.warp);
    const PatchSamples terms = Whitened(patch, seen);
    fit.root_information = RootInformation(terms.rightCols<2>());
    const Vec2 gradient = terms.rightCols<2>().transpose() * terms.col(0);
    Vec2 step = Vec2::Zero();
    for (const auto row : fit.root_information.rowwise()) {
      if (!row.isZero(0))
        step -= row.transpose() * row.dot(gradient) / std::pow(row.squaredNorm(), 2);
    }
    fit.pixel += step;
    if (!((fit.pixel - start).norm() < kPatchReachPx)) return std::nullopt;
    if (step.norm() > kSettledPx) continue;
    if (!LooksAlike(patch.greys, seen.col(0))) return std::nullopt;
    fit.mean_grey = seen.col(0).mean();
    return fit;
  }
  return std::nullopt;
}

}  // namespace haltere
