#include "haltere/estimator/window/direct/point_selection.h"

#include <optional>

namespace haltere {
namespace {

constexpr int kCellPx = 32;

int SquaredDifference(const Image& image, const Eigen::Vector2i& at) {
  const int right = image.Row(at.y())[at.x() + 1] - image.Row(at.y())[at.x() - 1];
  const int down = image.Row(at.y() + 1)[at.x()] - image.Row(at.y() - 1)[at.x()];
  return right * right + down * down;
}

// The crest of the steepest edge. A patch that is centred there does not move when it blurs.
std::optional<Vec2> SteepestEdge(const Image& image, const Eigen::Vector2i& cell) {
  // Across two pixels: a step of about ten grey levels, and far above the smoothed noise.
  constexpr int kLeastDifference = 6;
  constexpr int kBorderPx = 6;
  const Eigen::Array2i end =
      (kCellPx * (cell.array() + 1)).min(Eigen::Array2i(image.width, image.height) - kBorderPx);
  Eigen::Vector2i best = Eigen::Vector2i::Zero();
  int steepest = kLeastDifference * kLeastDifference - 1;
  const auto visit = [&](const Eigen::Vector2i& at) {
    const int squared = SquaredDifference(image, at);
    if (squared > steepest) std::tie(steepest, best) = std::pair(squared, at);
  };
  // The margin keeps the points of neighbouring cells off each other's pixels.
  for (int y = kCellPx * cell.y() + kBorderPx; y < end.y(); y += 2) {
    for (int x = kCellPx * cell.x() + kBorderPx; x < end.x(); x += 2) visit({x, y});
  }
  if (best.isZero()) return std::nullopt;
  for (int climb = 0; climb < 3; ++climb) {
    const Eigen::Vector2i corner = best - Eigen::Vector2i::Ones();
    for (int i = 0; i < 9; ++i) visit(corner + Eigen::Vector2i(i % 3, i / 3));
  }
  return best.cast<double>();
}

std::optional<DirectPatch> PatchInCell(const DirectImages& images, const CameraCalibration& camera,
                                       const Eigen::Vector2i& cell) {
  constexpr double kLeastSpanGrey = 6;
  constexpr double kSaturatedGrey = 250;
  DirectPatch patch{kCellPx * (cell.cast<double>().array() + 0.5), DirectImages::kCoarse};
  if (const std::optional<Vec2> edge = SteepestEdge(images.At(DirectImages::kFine), cell)) {
    patch = {*edge, DirectImages::kFine};
  } else if (cell.x() % 2 == 0 || cell.y() % 2 == 0) {
    return std::nullopt;  // A coarse patch is wider than a cell.
  }
  if (!PatchIsInView(camera, patch.pixel, patch.level)) return std::nullopt;
  patch.greys = SampleGreys(images.At(patch.level), DirectImages::ToLevel(patch.level, patch.pixel),
                            Mat2::Identity())
                    .col(0);
  const double brightest = patch.greys.maxCoeff();
  if (brightest > kSaturatedGrey || brightest - patch.greys.minCoeff() < kLeastSpanGrey)
    return std::nullopt;
  return patch;
}

}  // namespace

bool PatchIsInView(const CameraCalibration& camera, const Vec2& pixel, DirectImages::Level level) {
  const double reach_px = (kPatchReachPx + 2) * DirectImages::Scale(level);
  if (!camera.model.Contains(pixel, reach_px + 1)) return false;
  for (int i = 0; camera.mask && i < 9; ++i) {
    const Eigen::Vector2i at =
        (pixel + reach_px * Eigen::Vector2i(i % 3 - 1, i / 3 - 1).cast<double>()).cast<int>();
    if (camera.mask->Row(at.y())[at.x()] == 0) return false;
  }
  return true;
}

std::vector<DirectPatch> SelectPatches(const DirectImages& images, const CameraCalibration& camera,
                                       const std::vector<Vec2>& taken) {
  Eigen::ArrayXXi counts = Eigen::ArrayXXi::Zero(camera.model.width() / kCellPx + 1,
                                                 camera.model.height() / kCellPx + 1);
  for (const Vec2& pixel : taken) {
    const Eigen::Vector2i cell = (pixel / kCellPx).cast<int>();
    if (camera.model.Contains(pixel)) ++counts(cell.x(), cell.y());
  }
  std::vector<DirectPatch> patches;
  for (int y = 0; y < counts.cols(); ++y) {
    for (int x = 0; x < counts.rows(); ++x) {
      if (counts(x, y) > 0) continue;
      if (const auto patch = PatchInCell(images, camera, {x, y})) patches.push_back(*patch);
    }
  }
  return patches;
}

}  // namespace haltere
