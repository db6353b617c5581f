#include "haltere/feature_tracker/corner_detector.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>
#include <utility>

#include "haltere/feature_tracker/in_view.h"
#include "haltere/feature_tracker/kernels/corner_scores.h"
#include "haltere/feature_tracker/reference_patch.h"

namespace haltere {
namespace {

constexpr float kMinCornerScore = 0.4F;
// A cell with its even share of the features counts its corners as this much weaker.
constexpr double kCrowdingPenalty = 16;
constexpr double kMaxEvenShares = 3;
constexpr double kAvoidedRadiusPx = 10;
constexpr double kCornerMarginPx = ReferencePatch::kRadiusPx + 4;

struct CornerCell {
  std::vector<Vec2> features;
  std::vector<Corner> candidates;  ///< A heap, with the strongest on top.
  bool is_searched = false;
};

bool IsWeakerCorner(const Corner& a, const Corner& b) {
  return std::tie(a.score, a.y, a.x) < std::tie(b.score, b.y, b.x);
}

class CornerGrid {
 public:
  CornerGrid(int width, int height)
      : columns_((width - 1) / kCellSidePx + 1),
        rows_((height - 1) / kCellSidePx + 1),
        cells_(static_cast<std::size_t>(columns_) * rows_) {}

  int size() const { return columns_ * rows_; }
  CornerCell& cell(int index) { return cells_[index]; }

  void Add(const Vec2& pixel) {
    cells_[Clamped(pixel.y(), rows_) * columns_ + Clamped(pixel.x(), columns_)].features.push_back(
        pixel);
  }

  void Search(int index, const Plane& plane) {
    std::vector<Corner>& candidates = cells_[index].candidates;
    cells_[index].is_searched = true;
    candidates.reserve(kCornerTileSide);
    FindCorners(plane, index % columns_ * kCornerTileSide, index / columns_ * kCornerTileSide,
                kMinCornerScore, candidates);
    std::ranges::make_heap(candidates, IsWeakerCorner);
  }

  bool HasFeatureNear(const Vec2& pixel, double distance_px) const {
    const Vec2 low = pixel.array() - distance_px;
    const Vec2 high = pixel.array() + distance_px;
    for (int row = Clamped(low.y(), rows_); row <= Clamped(high.y(), rows_); ++row) {
      for (int column = Clamped(low.x(), columns_); column <= Clamped(high.x(), columns_);
           ++column) {
        for (const Vec2& feature : cells_[row * columns_ + column].features) {
          if ((feature - pixel).squaredNorm() < distance_px * distance_px) return true;
        }
      }
    }
    return false;
  }

 private:
  static int Clamped(double coordinate_px, int cells) {
    return std::clamp(static_cast<int>(coordinate_px) / kCellSidePx, 0, cells - 1);
  }

  int columns_;
  int rows_;
  std::vector<CornerCell> cells_;
};

Vec2 TakeStrongest(std::vector<Corner>& candidates) {
  std::ranges::pop_heap(candidates, IsWeakerCorner);
  const Corner corner = candidates.back();
  candidates.pop_back();
  return {corner.x << kCornerLevel, corner.y << kCornerLevel};
}

}  // namespace

std::vector<Vec2> DetectCorners(const TrackerOptions& options, const CameraCalibration& camera,
                                const Pyramid& pyramid, const std::vector<Vec2>& existing,
                                const std::vector<Vec2>& avoided, const CornerQuota& quota) {
  CornerGrid avoided_grid(camera.model.width(), camera.model.height());
  for (const Vec2& pixel : avoided) avoided_grid.Add(pixel);
  CornerGrid grid(camera.model.width(), camera.model.height());
  for (const Vec2& pixel : existing) grid.Add(pixel);
  const auto crowding = [&](int index) {
    const double even_share = quota.by_cell.empty() ? static_cast<double>(quota.count) / grid.size()
                                                    : quota.by_cell[index];
    if (even_share == 0) return HUGE_VAL;
    return static_cast<double>(grid.cell(index).features.size()) / std::max(1.0, even_share);
  };

  std::priority_queue<std::pair<double, int>> offers;  // The worth of each cell's best candidate.
  const auto offer = [&](int index) {
    const CornerCell& cell = grid.cell(index);
    if ((cell.is_searched && cell.candidates.empty()) || crowding(index) >= kMaxEvenShares) return;
    const float score = cell.is_searched ? cell.candidates.front().score : kCornerScoreLimit;
    offers.emplace(score / std::pow(kCrowdingPenalty, crowding(index)), index);
  };
  for (int index = 0; index < grid.size(); ++index) offer(index);

  std::vector<Vec2> corners;
  while (!offers.empty() && std::cmp_less(existing.size() + corners.size(), quota.count)) {
    const int index = offers.top().second;
    offers.pop();
    // A cell is searched only once a perfect corner in it would be the next one taken.
    if (!grid.cell(index).is_searched) {
      grid.Search(index, pyramid.level(kCornerLevel));
      offer(index);
      continue;
    }
    const Vec2 pixel = TakeStrongest(grid.cell(index).candidates);
    if (IsInView(camera, pixel, kCornerMarginPx) &&
        !grid.HasFeatureNear(pixel, options.min_distance_px) &&
        !avoided_grid.HasFeatureNear(pixel, kAvoidedRadiusPx) && camera.model.Unproject(pixel)) {
      grid.Add(pixel);
      corners.push_back(pixel);
    }
    offer(index);
  }
  return corners;
}

}  // namespace haltere
