#pragma once

#include <cstddef>
#include <cstdint>

namespace haltere {

/// A view of one pyramid level. Its edge pixels are repeated kBorder times on every side.
struct Plane {
  static constexpr int kBorder = 16;
  static constexpr float kGreyPerUnit = 1.0F / 16;

  std::uint16_t* origin = nullptr;
  std::ptrdiff_t stride = 0;
  int width = 0;
  int height = 0;

  std::uint16_t* Row(int y) const { return origin + y * stride; }

  bool Contains(float x, float y, float margin) const {
    return x >= margin && x <= static_cast<float>(width - 1) - margin && y >= margin &&
           y <= static_cast<float>(height - 1) - margin;
  }
};

/// Puts a patch's point (u, v) at (x + xu * u + xv * v, y + yu * u + yv * v) in a plane.
struct PatchPlacement {
  float x = 0;
  float y = 0;
  float xu = 1;
  float xv = 0;
  float yu = 0;
  float yv = 1;

  PatchPlacement Shifted(float u, float v) const {
    return {x + xu * u + xv * v, y + yu * u + yv * v, xu, xv, yu, yv};
  }
};

}  // namespace haltere
