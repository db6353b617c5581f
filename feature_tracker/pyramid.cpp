#include "haltere/feature_tracker/pyramid.h"

#include <algorithm>
#include <utility>

#include "haltere/feature_tracker/kernels/smoothing.h"

namespace haltere {
namespace {

void RepeatEdges(const Plane& plane) {
  constexpr int kBorder = Plane::kBorder;
  for (int y = 0; y < plane.height; ++y) {
    std::uint16_t* row = plane.Row(y);
    std::fill_n(row - kBorder, kBorder, row[0]);
    std::fill_n(row + plane.width, kBorder, row[plane.width - 1]);
  }
  const int bottom = plane.height - 1;
  for (int i = 1; i <= kBorder; ++i) {
    std::copy_n(plane.Row(0) - kBorder, plane.stride, plane.Row(-i) - kBorder);
    std::copy_n(plane.Row(bottom) - kBorder, plane.stride, plane.Row(bottom + i) - kBorder);
  }
}

}  // namespace

Pyramid::Pyramid(int width, int height, int levels) : storage_(levels) {
  for (std::vector<std::uint16_t>& pixels : storage_) {
    const std::ptrdiff_t stride = width + 2 * Plane::kBorder;
    pixels.resize(stride * (height + 2 * Plane::kBorder));
    levels_.push_back({&pixels[Plane::kBorder * (stride + 1)], stride, width, height});
    width = (width + 1) / 2;
    height = (height + 1) / 2;
  }
}

void Pyramid::Build(ImagePtr image) {
  image_ = std::move(image);
  SmoothImage(*image_, levels_[0]);
  RepeatEdges(levels_[0]);
  for (std::size_t index = 1; index < levels_.size(); ++index) {
    HalvePlane(levels_[index - 1], levels_[index]);
    RepeatEdges(levels_[index]);
  }
}

}  // namespace haltere
