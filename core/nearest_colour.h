#pragma once

#include <array>
#include <cstdint>

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"

namespace haltere {

/// Red, green and blue of the image's pixel nearest to `pixel`. Mid-grey for a null image.
std::array<std::uint8_t, 3> NearestColour(const ImagePtr& image, const Vec2& pixel);

}  // namespace haltere
