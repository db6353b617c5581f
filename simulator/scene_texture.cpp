#include "haltere/simulator/scene_texture.h"

#include <algorithm>
#include <cmath>

#include "haltere/simulator/random.h"

namespace haltere {
namespace {

constexpr int kTextureSide = 1024;
constexpr int kTextureLevels = 9;
constexpr double kTexelsPerMetre = 128;

std::size_t TexelIndex(int x, int y, int side) {
  return static_cast<std::size_t>(y & (side - 1)) * side + (x & (side - 1));
}

SceneTexture::Colour RandomPaint(Random& random) {
  const double brightness = random.Uniform(45, 205);
  SceneTexture::Colour colour;
  for (int i = 0; i < 3; ++i) colour[i] = static_cast<float>(brightness + random.Uniform(-35, 35));
  colour[3] = 0.299F * colour[0] + 0.587F * colour[1] + 0.114F * colour[2];
  return colour;
}

// The light of lamps along the corridor's ceiling, on a face normal to `axis`.
float Shading(const Vec3& p_world, int axis) {
  constexpr double kLampSpacingM = 5;
  constexpr double kLampHeightM = 3.2;
  const double along = std::cos(2 * std::numbers::pi * p_world.x() / kLampSpacingM);
  const double across = 1 / (1 + (p_world.tail<2>() - Vec2(0, kLampHeightM)).squaredNorm() / 4);
  return static_cast<float>((axis == 0 ? 0.85 : 1) * (0.75 + across * (0.2 + 0.15 * along)));
}

}  // namespace

SceneTexture::SceneTexture(int seed) {
  Paint(seed);
  while (levels_.size() < kTextureLevels) AddCoarserLevel();
}

void SceneTexture::Paint(int seed) {
  Random random(seed, RandomStream::kTexture);
  std::vector<Texel>& texels =
      levels_.emplace_back(std::size_t{kTextureSide} * kTextureSide, Texel::Constant(128));
  // Large shapes first. Each size covers the same share of the area.
  for (int size = 64; size >= 4; size /= 2) {
    for (int count = kTextureSide * kTextureSide / (5 * size * size); count > 0; --count) {
      const Eigen::Array2i centre{static_cast<int>(random.Uniform(0, kTextureSide)),
                                  static_cast<int>(random.Uniform(0, kTextureSide))};
      const Vec2 half{random.Uniform(0.4, 1) * size, random.Uniform(0.4, 1) * size};
      const Mat2 to_shape = Eigen::Rotation2Dd(random.Angle()).toRotationMatrix();
      const bool round = random.Uniform() < 0.25;
      const Colour paint = RandomPaint(random);
      const int reach = static_cast<int>(half.norm()) + 1;
      for (int y = -reach; y <= reach; ++y) {
        for (int x = -reach; x <= reach; ++x) {
          const Vec2 offset = to_shape * Vec2(x, y);
          const double inside =
              round ? half.x() - offset.norm() : (half - offset.cwiseAbs()).minCoeff();
          if (inside <= -0.5) continue;
          const auto cover = static_cast<float>(std::min(inside + 0.5, 1.0));
          Texel& texel = texels[TexelIndex(centre.x() + x, centre.y() + y, kTextureSide)];
          texel = (cover * paint + (1 - cover) * texel.cast<float>() + 0.5F).cast<std::uint8_t>();
        }
      }
    }
  }
}

void SceneTexture::AddCoarserLevel() {
  const int side = kTextureSide >> levels_.size();
  std::vector<Texel> coarse;
  coarse.reserve(static_cast<std::size_t>(side) * side);
  const auto fine = [&](int x, int y) -> Eigen::Array4i {
    return levels_.back()[TexelIndex(x, y, 2 * side)].cast<int>();
  };
  for (int y = 0; y < 2 * side; y += 2) {
    for (int x = 0; x < 2 * side; x += 2) {
      const Eigen::Array4i sum = fine(x, y) + fine(x + 1, y) + fine(x, y + 1) + fine(x + 1, y + 1);
      coarse.emplace_back(((sum + 2) / 4).cast<std::uint8_t>());
    }
  }
  levels_.push_back(std::move(coarse));
}

SceneTexture::Colour SceneTexture::Bilinear(int level, float u, float v) const {
  const int side = kTextureSide >> level;
  const float scale = static_cast<float>(side) / kTextureSide;
  const float x = u * scale - 0.5F;
  const float y = v * scale - 0.5F;
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const auto texel = [&](int dx, int dy) -> Colour {
    return levels_[level][TexelIndex(left + dx, top + dy, side)].cast<float>();
  };
  const float across = x - static_cast<float>(left);
  const float down = y - static_cast<float>(top);
  return (1 - down) * ((1 - across) * texel(0, 0) + across * texel(1, 0)) +
         down * ((1 - across) * texel(0, 1) + across * texel(1, 1));
}

SceneTexture::Colour SceneTexture::At(const SceneBox& box, int axis, const Vec3& p_world,
                                      double footprint_m) const {
  if (box.plain_grey) return Colour::Constant(*box.plain_grey * Shading(p_world, axis));
  // Each face starts elsewhere in the texture, and far enough in for positive coordinates.
  const int face = 3 * box.id + axis;
  const Vec3 texels = (p_world - box.low) * kTexelsPerMetre;
  const auto u = static_cast<float>(texels[(axis + 1) % 3] + kTextureSide + 397 * face % 1021);
  const auto v = static_cast<float>(texels[(axis + 2) % 3] + kTextureSide + 631 * face % 1021);
  const auto width = static_cast<float>(footprint_m * kTexelsPerMetre);
  if (width <= 1) return Bilinear(0, u, v);
  const float level = std::min(std::log2(width), kTextureLevels - 1.001F);
  const int finer = static_cast<int>(level);
  const float blend = level - static_cast<float>(finer);
  return (1 - blend) * Bilinear(finer, u, v) + blend * Bilinear(finer + 1, u, v);
}

}  // namespace haltere
