#include "haltere/estimator/map/colour_residual.h"

#include "haltere/estimator/map/colour_sampling.h"

namespace haltere {
namespace {

// The Jacobians for the pose, the lens and the submap, then the residual.
constexpr int kMapTerms = 6 + LensAt::kSize + Submap::kSize + 1;

template <int Rows>
ResidualBlock WhitenedMapBlock(const FilterState& state, const Mat<Rows, kMapTerms>& terms,
                               const Mat<Rows>& covariance) {
  Mat<Rows + kMapTerms, Rows> system;
  system.template topRows<Rows>() = covariance;
  system.template bottomRows<kMapTerms>() = terms.transpose();
  FactorInPlace(Eigen::Map<MatX>(system.data(), Rows + kMapTerms, Rows));
  ResidualBlock block(system.row(Rows + kMapTerms - 1).transpose(),
                      {{state.CloneColumn(state.clones.back().slot), 6},
                       {state.LensColumn(0), LensAt::kSize},
                       {state.SubmapColumn(kCloudSubmap), Submap::kSize}});
  block.jacobian = system.template middleRows<kMapTerms - 1>(Rows).transpose();
  return block;
}

}  // namespace

std::optional<ResidualBlock> MapColourResidual(const FilterState& state, const MapCamera& camera,
                                               const ColouredPoint& point,
                                               const ColourComparison& comparison) {
  Mat<3, Submap::kSize> d_submap;
  const Vec3 p_world = state.submaps[kCloudSubmap].ToWorld(point.p_world.cast<double>(), &d_submap);
  Mat<2, 3> d_point;
  const std::optional<Vec2> projected = camera.Project(p_world, &d_point);
  if (!point.HasColour() || !projected || !camera.Sees(*projected)) return std::nullopt;
  const Clone& clone = state.clones.back();
  const Mat3 R_world_cam = clone.T_world_cam.rotation.toRotationMatrix();
  const Vec3 p_cam = R_world_cam.transpose() * (p_world - clone.T_world_cam.position);
  const CameraMotion motion(state.rig->current().cameras[0], clone.timing);
  const CorrectedLens& lens = state.rig->lens(0);
  LensPixel through_lens;
  if (!lens.Project(p_cam, 1, {motion, projected->y(), lens.correction()[LensAt::kReadout]}, true,
                    through_lens))
    return std::nullopt;
  const Mat<2, LensAt::kSize>& d_lens = through_lens.d_lens;
  const Vec2 pixel = *projected + d_lens * (state.rig->layout().LensOf(state.correction, 0) -
                                            clone.measured_with.col(0));
  const ColourSample seen = SampleColour(
      *comparison.image, ((pixel.array() + 0.5) * comparison.image_scale - 0.5).cast<float>());

  const bool grey = comparison.image->rgb.empty();
  const Vec3 stored = grey ? Vec3(Vec3::Constant(Luma(point.rgb))) : point.rgb.cast<double>();
  const Mat<3, 2> gradient = comparison.image_scale * seen.d_pixel.cast<double>();
  Mat<3, kMapTerms> terms;
  terms << gradient * camera.PoseJacobian(p_world, d_point), gradient * d_lens,
      gradient * d_point * d_submap, seen.rgb.cast<double>() - comparison.gain * stored;

  const Mat3 d_position = gradient * d_point;
  const double colour_variance =
      std::pow(comparison.gain, 2) *
          point.ColourVarianceAt(comparison.t_s, comparison.colour_walk_grey) +
      std::pow(comparison.image_sigma_grey, 2);
  const Mat3 covariance =
      colour_variance * Mat3::Identity() +
      std::pow(comparison.point_sigma_m, 2) * d_position * d_position.transpose();
  if (grey) return WhitenedMapBlock<1>(state, terms.topRows<1>(), covariance.topLeftCorner<1, 1>());
  return WhitenedMapBlock<3>(state, terms, covariance);
}

}  // namespace haltere
