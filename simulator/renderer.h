#pragma once

#include <vector>

#include "haltere/core/image.h"
#include "haltere/simulator/scene_texture.h"
#include "haltere/simulator/simulated_world.h"

namespace haltere {

/// Casts one ray per pixel of one camera, and four more where faces meet.
class Renderer {
 public:
  /// `world` and `texture` must outlive this.
  Renderer(const SimulatedWorld& world, const SceneTexture& texture, int camera);

  /// The light that reaches each pixel, row after row.
  std::vector<SceneTexture::Colour> Render(double t_s) const;
  /// The depth along the optical axis at each pixel, and zero where nothing is.
  std::vector<float> RenderDepth(double t_s) const;

 private:
  struct PixelRay {
    Eigen::Vector3f bearing = Eigen::Vector3f::Zero();  ///< Zero where no ray reaches the pixel.
    float width_rad = 0;
  };
  struct Sample {
    SceneTexture::Colour colour = SceneTexture::Colour::Zero();
    int face = -1;
  };
  struct RowPose {
    Mat3 R_world_cam;
    Vec3 p_world_cam;
  };

  std::vector<SceneTexture::Colour> RenderInstant(double t_s) const;
  /// Calls `visit(index, boxes, pose)` for each pixel, with the boxes that its ray may hit.
  template <typename Visit>
  void VisitPixels(const std::vector<SceneBox>& boxes, const std::vector<RowPose>& poses,
                   const Visit& visit) const;
  std::vector<RowPose> RowPosesAt(double t_s) const;
  const PixelRay& RayAt(int x, int y) const;
  std::vector<SceneBox> BoxesInTile(const std::vector<SceneBox>& boxes,
                                    const std::vector<RowPose>& poses, int left, int top) const;
  Sample Trace(std::span<const SceneBox> boxes, const RowPose& pose, const PixelRay& ray) const;
  SceneTexture::Colour Supersample(std::span<const SceneBox> boxes, const RowPose& pose, int x,
                                   int y) const;

  const SimulatedWorld& world_;
  const SceneTexture& texture_;
  int camera_;
  int width_;
  int height_;
  std::vector<PixelRay> rays_;
};

}  // namespace haltere
