#pragma once

#include <optional>
#include <vector>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// How a lens bends rays, with the coefficients that each kind takes.
enum class Lens {
  kPinhole,           ///< none
  kRadialTangential,  ///< k1 k2 p1 p2 [k3 [k4 k5 k6]], as in OpenCV
  kEquidistant,       ///< k1 k2 k3 k4
  kFov,               ///< w
  kUnified,           ///< xi [k1 k2 p1 p2]
  kExtendedUnified,   ///< alpha beta
  kDoubleSphere,      ///< xi alpha
};

/// Maps between pixels and bearings, the unit vectors of the camera frame (x right, y down, z
/// forward). Every model is pixel = (fx, fy) * lens(point) + (cx, cy).
class CameraModel {
 public:
  /// `intrinsics` is fx, fy, cx, cy. Throws InputError, naming the value, if one is out of range.
  CameraModel(Lens lens, int width, int height, const Vec<4>& intrinsics,
              std::vector<double> coefficients = {});

  /// Empty where the model is not one-to-one. The pixel may lie outside the image.
  std::optional<Vec2> Project(const Vec3& p_cam, Mat<2, 3>* d_pixel_d_point = nullptr) const;

  /// Empty for a pixel that no ray reaches.
  std::optional<Vec3> Unproject(const Vec2& pixel) const;

  bool Contains(const Vec2& pixel, double margin_px = 0) const {
    return pixel.x() >= margin_px && pixel.x() <= width_ - 1 - margin_px &&
           pixel.y() >= margin_px && pixel.y() <= height_ - 1 - margin_px;
  }

  /// Converts between angles and pixels at the principal point.
  double PixelsPerRadian() const;

  Lens lens() const { return lens_; }
  int width() const { return width_; }
  int height() const { return height_; }
  const Vec<4>& intrinsics() const { return intrinsics_; }
  void set_intrinsics(const Vec<4>& intrinsics) { intrinsics_ = intrinsics; }
  const std::vector<double>& coefficients() const { return coefficients_; }

 private:
  Lens lens_;
  int width_;
  int height_;
  Vec<4> intrinsics_;
  std::vector<double> coefficients_;
  double fold_ = 0;  ///< Where a distortion polynomial stops being one-to-one.
};

}  // namespace haltere
