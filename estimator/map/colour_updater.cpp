#include "haltere/estimator/map/colour_updater.h"

#include <algorithm>

#include "haltere/core/quantile.h"
#include "haltere/estimator/map/colour_sampling.h"

namespace haltere {
namespace {

// Of a pose that is good to two pixels of an image of the given scale.
Vec6 PoseSigmas(const MapFrame& frame, double image_scale) {
  constexpr double kRoomDepthM = 3;
  const double sigma_rad = 2 / (image_scale * frame.sensor.model.PixelsPerRadian());
  return (Vec6() << Vec3::Constant(kRoomDepthM * sigma_rad), Vec3::Constant(sigma_rad)).finished();
}

}  // namespace

double ExposureGain(const std::vector<const ColouredPoint*>& points, const MapCamera& camera,
                    const Image& image) {
  constexpr std::size_t kFewestPoints = 10;
  std::vector<double> ratios;
  for (const ColouredPoint* point : points) {
    const std::optional<Vec2> pixel = camera.Project(point->p_world.cast<double>());
    if (!point->HasColour() || !pixel || !camera.Sees(*pixel)) continue;
    ratios.push_back((Luma(SampleColour(image, pixel->cast<float>()).rgb) + 1) /
                     (std::max(0.0F, Luma(point->rgb)) + 1));
  }
  if (ratios.size() < kFewestPoints) return 1;
  return static_cast<float>(Median(std::move(ratios)));
}

double ColourCorrelation(const std::vector<const ColouredPoint*>& points, const MapCamera& camera,
                         const Image& image) {
  Mat3 moments = Mat3::Zero();
  for (const ColouredPoint* point : points) {
    const std::optional<Vec2> pixel = camera.Project(point->p_world.cast<double>());
    if (!point->HasColour() || !pixel || !camera.Sees(*pixel)) continue;
    const Vec3 sample(Luma(point->rgb), Luma(SampleColour(image, pixel->cast<float>()).rgb), 1);
    moments += sample * sample.transpose();
  }
  const Mat2 scatter = moments(2, 2) * moments.topLeftCorner<2, 2>() -
                       moments.topRightCorner<2, 1>() * moments.bottomLeftCorner<1, 2>();
  return scatter.diagonal().prod() > 0 ? scatter(0, 1) / std::sqrt(scatter.diagonal().prod()) : 0;
}

std::vector<const ColouredPoint*> ChooseSteepPoints(const std::vector<VisiblePoint>& visible,
                                                    const VoxelMap& map, const Image& image,
                                                    double spacing_px, std::size_t round) {
  constexpr std::size_t kCandidatesPerCell = 8;
  const auto columns = static_cast<std::size_t>(image.width / spacing_px) + 1;
  std::vector<const ColouredPoint*> chosen(
      columns * (static_cast<std::size_t>(image.height / spacing_px) + 1));
  std::vector<float> slopes(chosen.size());
  const std::size_t stride = visible.size() / (kCandidatesPerCell * chosen.size()) + 1;
  for (std::size_t i = round % stride; i < visible.size(); i += stride) {
    const Eigen::Array2i cell = (visible[i].pixel / spacing_px).cast<int>();
    const std::size_t at = cell.y() * columns + cell.x();
    const float slope = SampleColour(image, visible[i].pixel).d_pixel.squaredNorm();
    if (slope <= slopes[at]) continue;
    slopes[at] = slope;
    chosen[at] = &map[visible[i].handle];
  }
  std::erase(chosen, nullptr);
  return chosen;
}

void UpdateWithColours(KalmanFilter& filter, const MapFrame& frame,
                       const std::vector<const ColouredPoint*>& points,
                       const ColourComparison& comparison) {
  filter.Update([&](const FilterState& state) {
    const MapCamera camera = frame.CameraAt(state);
    Linearization blocks;
    for (const ColouredPoint* point : points) {
      if (auto block = MapColourResidual(state, camera, *point, comparison)) {
        block->ApplyLoss(kGatedLoss);
        blocks.push_back(std::move(*block));
      }
    }
    return blocks.empty() ? blocks : Linearization{Compress(blocks)};
  });
}

void LockOnToMap(KalmanFilter& filter, const MapFrame& frame, const VoxelMap& map,
                 ColourComparison comparison) {
  constexpr std::size_t kFewestPoints = 500;
  constexpr std::size_t kWantedPoints = 4000;
  const MapCamera camera = frame.CameraIn(filter.state(), kCloudSubmap);
  const std::vector<VisiblePoint> visible = FindVisiblePoints(map, camera);
  std::vector<const ColouredPoint*> points;
  for (std::size_t i = 0; i < visible.size(); i += visible.size() / kWantedPoints + 1) {
    if (map[visible[i].handle].HasColour()) points.push_back(&map[visible[i].handle]);
  }
  if (points.size() < kFewestPoints) return;

  constexpr int kNarrowestPx = 20;
  std::vector<Image> pyramid = {*frame.image};
  while (std::min(pyramid.back().width, pyramid.back().height) >= 2 * kNarrowestPx) {
    pyramid.push_back(HalveImage(pyramid.back()));
  }
  comparison.gain = ExposureGain(points, camera, *frame.image);
  // A sharp stored colour is far from a blurred image's.
  constexpr double kBlurSigmaGrey = 50;
  comparison.image_sigma_grey = kBlurSigmaGrey;
  for (; !pyramid.empty(); pyramid.pop_back()) {
    comparison.image = &pyramid.back();
    comparison.image_scale = std::exp2(1 - static_cast<double>(pyramid.size()));
    // Every pass sees the same scene, so each forgets how sure the last one was.
    constexpr int kPasses = 2;
    Vec<NavState::kSize> sigmas = Vec<NavState::kSize>::Zero();
    sigmas.head<6>() = PoseSigmas(frame, comparison.image_scale);
    for (int pass = 0; pass < kPasses; ++pass) {
      filter.LoosenNewestClone(sigmas, frame.timing);
      UpdateWithColours(filter, frame, points, comparison);
    }
  }
}

void UpdateWithLockedPose(KalmanFilter& filter, const MapFrame& frame, const Pose& T_world_imu) {
  const Mat6 whitening = PoseSigmas(frame, 1).cwiseInverse().asDiagonal();
  filter.Update([&](const FilterState& state) {
    ResidualBlock block(whitening * state.nav.T_world_imu.Minus(T_world_imu), {{0, 6}});
    block.jacobian = whitening;
    return Linearization{block};
  });
}

void ColourPoints(const std::vector<VisiblePoint>& visible, const ColourComparison& comparison,
                  double pixels_per_radian, VoxelMap& map) {
  const auto image_variance = static_cast<float>(std::pow(comparison.image_sigma_grey, 2));
  const auto sigma_px_m = static_cast<float>(comparison.point_sigma_m * pixels_per_radian);
  for (const auto& [handle, pixel, distance_m] : visible) {
    const ColourSample seen = SampleColour(*comparison.image, pixel);
    const float sigma_px = sigma_px_m / distance_m;
    const float variance = image_variance + sigma_px * sigma_px * seen.d_pixel.squaredNorm() / 3;
    if (comparison.image->rgb.empty()) {
      map[handle].FuseGrey(seen.rgb[0], variance, comparison.t_s, comparison.colour_walk_grey);
    } else {
      map[handle].FuseColour(seen.rgb, variance, comparison.t_s, comparison.colour_walk_grey);
    }
  }
}

}  // namespace haltere
