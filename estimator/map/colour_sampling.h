#pragma once

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"

namespace haltere {

/// Red, green and blue, which are equal in a grey image.
struct ColourSample {
  Eigen::Vector3f rgb;
  Eigen::Matrix<float, 3, 2> d_pixel;
};

/// Bilinear. A pixel outside the image reads the nearest inside. The image is at least 2 x 2.
ColourSample SampleColour(const Image& image, const Eigen::Vector2f& pixel);

/// Averages blocks of 2 x 2 pixels.
Image HalveImage(const Image& image);

}  // namespace haltere
