#pragma once

#include <array>
#include <memory>
#include <vector>

#include "haltere/factors/anchored_point.h"
#include "haltere/factors/photometric.h"

namespace haltere {

struct DirectPatch;

/// One camera at one keyframe of a bundle.
struct View {
  int frame = 0;
  int camera = 0;

  auto operator<=>(const View&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};

struct Observation {
  void TakeSigmaAndDepth(const Feature& feature) {
    sigma_px = static_cast<float>(feature.sigma_px);
    inverse_z = feature.depth_m > 0 ? static_cast<float>(1 / feature.depth_m) : 0;
  }
  /// As a global shutter would have given it.
  Vec2 CompensatedPixel() const { return pixel - shutter_shift_px.cast<double>(); }

  View view;
  MeasuredBearing measured;  ///< Of the compensated pixel.
  Vec2 pixel = Vec2::Zero();
  Eigen::Vector2f shutter_shift_px = Eigen::Vector2f::Zero();
  /// Below 1 where the rest of the measurement's information is counted elsewhere.
  double weight = 1;
  bool reprojection = true;
  bool photometric = false;
  /// For a verified match that has yet to pull a drift out: its loss is Huber's.
  bool has_convex_loss = false;
  Eigen::Matrix2f patch_warp = Eigen::Matrix2f::Zero();  ///< As in PatchMatch.
  /// What `measured`.pixels_per_radian has been multiplied by: an edge is sharp only across itself.
  Eigen::Matrix2f sharpness = Eigen::Matrix2f::Identity();
  float sigma_px = 0;   ///< The feature's own, or zero.
  float inverse_z = 0;  ///< Of the feature's measured depth, or zero.
};

/// Keeps an inverse depth in place until parallax determines it.
struct DepthGuess {
  double information() const { return active ? 1 / (sigma * sigma) : 0; }

  double inverse_depth = 0;
  double sigma = 1;
  bool active = true;
};

struct Landmark {
  bool Constrains() const { return observations.size() >= 2; }
  /// Anchors the point at its first observation.
  void Anchor(const DepthGuess& depth) {
    anchor = observations.front().view;
    point = AnchoredPoint(observations.front().measured, depth.inverse_depth);
    guess = depth;
    inverse_depth_sigma = depth.sigma;
  }

  TrackId id = 0;
  View anchor;
  AnchoredPoint point;
  std::vector<Observation>
      observations;  ///< A track's come oldest first, the anchor's own included.
  DepthGuess guess;
  double inverse_depth_sigma = 1;  ///< Given the poses.
  std::shared_ptr<const PatchVector> patch;
  std::shared_ptr<const DirectPatch> direct;  ///< Null for a corner.
  std::array<std::uint8_t, 3> rgb = {};
  int rejections_in_a_row = 0;
  bool follows_track = true;
  bool has_successor = false;
};

}  // namespace haltere
