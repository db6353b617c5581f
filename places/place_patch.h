#pragma once

#include <optional>

#include "haltere/places/place_view.h"

namespace haltere {

using PlacePatchGreys = Eigen::Matrix<float, PlacePoint::kSide, PlacePoint::kSide>;

/// From a grey of the patch to its neighbours on the right and below, in the place's frame.
Mat<3, 2> PlacePatchSteps(const PlacePoint& point);

/// The greys around `pixel`, with `steps` in pixels. Empty unless all are in the image.
std::optional<PlacePatchGreys> SamplePlacePatch(const Pyramid& pyramid, const Vec2& pixel,
                                                const Mat2& steps);

enum class PlacePatchSizes {
  kNearest,  ///< To store.
  kBoth      ///< To search with: the sizes on either side, one of which a nearby place has stored.
};

/// The view's points with their patches. Gravity makes a patch upright, and its spacing is a power
/// of two in metres, so it is the same from any roll and from nearer or farther.
std::vector<PlacePoint> TakePlacePatches(const PlaceView& view, PlacePatchSizes sizes);

}  // namespace haltere
