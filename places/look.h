#pragma once

#include <optional>

#include "haltere/places/place_view.h"

namespace haltere {

using LookGreys = Eigen::Matrix<float, PlacePoint::kSide, PlacePoint::kSide>;

/// From a grey of the look to its neighbours on the right and below, in the place's frame.
Mat<3, 2> LookSteps(const PlacePoint& point);

/// The greys around `pixel`, with `steps` in pixels. Empty unless all are in the image.
std::optional<LookGreys> SampleLook(const Pyramid& pyramid, const Vec2& pixel, const Mat2& steps);

enum class LookSizes {
  kNearest,  ///< To store.
  kBoth      ///< To search with: the sizes on either side, one of which a nearby place has stored.
};

/// The view's points with their looks. Gravity makes a look upright, and its spacing is a power of
/// two in metres, so it is the same from any roll and from nearer or farther.
std::vector<PlacePoint> TakeLooks(const PlaceView& view, LookSizes sizes);

}  // namespace haltere
