#include "haltere/factors/bundle/observation_factor.h"

#include <algorithm>

#include "haltere/factors/bundle/observation_model.h"

namespace haltere {

// Remembers each view and lens at its last arguments, since many factors ask for the same.
class LandmarkExpander::Cameras {
 public:
  explicit Cameras(const Bundle& bundle)
      : bundle_(bundle),
        correction_(bundle.correction()),
        views_(bundle.keyframes.size() * bundle.cameras()),
        lenses_(bundle.cameras()) {}

  // `relative` is null for the first camera.
  const PlacedView& Place(const View& view, const double* pose, const double* mount,
                          const double* relative) {
    constexpr int kMount = GeometryAt::kRelative;
    constexpr int kRelative = GeometryAt::kRelativeSize;
    ViewArguments arguments;
    arguments << Vec<7>(pose), Vec<kMount>(mount),
        relative != nullptr ? Vec<kRelative>(relative) : Vec<kRelative>::Zero();
    auto& known = views_[view.frame * bundle_.cameras() + view.camera];
    if (known && known->first == arguments) return known->second;
    correction_.head<kMount>() = Vec<kMount>(mount);
    if (relative != nullptr)
      correction_.segment<kRelative>(RigLayout::Relative(view.camera).start) =
          Vec<kRelative>(relative);
    return known.emplace(arguments, PlacedView(bundle_, view, PoseAt(pose), correction_, true))
        .second;
  }

  const EstimatedLens& LensOf(int camera, const LensCorrection& correction) {
    auto& known = lenses_[camera];
    if (known && known->first == correction) return known->second;
    const bool is_unknown = !bundle_.graph.values[bundle_.rig.layout().Lens(camera).key].IsFixed();
    return known.emplace(correction, EstimatedLens(bundle_, camera, correction, is_unknown)).second;
  }

 private:
  using ViewArguments = Vec<7 + GeometryAt::kSize>;

  const Bundle& bundle_;
  Correction correction_;
  std::vector<std::optional<std::pair<ViewArguments, PlacedView>>> views_;
  std::vector<std::optional<std::pair<LensCorrection, EstimatedLens>>> lenses_;
};

class LandmarkExpander::ObservationFactor final : public Factor {
 public:
  enum Kind { kReprojection, kPhotometric, kDepth };
  // Where a variable is among the factor's: the anchor and the observer may share some.
  struct Argument {
    std::size_t index = 0;
    int column = 0;
  };
  struct ViewArguments {
    Argument pose;
    std::optional<Argument> relative;
  };
  struct Places {
    Argument mount;
    ViewArguments anchor;
    ViewArguments observer;
    Argument lens;
  };

  // The point is the first key.
  ObservationFactor(const LandmarkExpander& expander, const Landmark& landmark,
                    const Observation& observation, Keys keys, const Places& places, Kind kind)
      : Factor(std::array{"reprojection", "photometric", "depth"}.at(kind), std::move(keys),
               kind == kPhotometric ? kPatchPixels : 2,
               kind == kDepth ? expander.bundle_.settings.visual_loss
                              : LossOf(expander.bundle_, observation)),
        kind_(kind),
        bundle_(expander.bundle_),
        cameras_(expander.cameras_),
        landmark_(landmark),
        observation_(observation),
        at_(places) {}

  void Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const override {
    const auto place = [&](const View& view, const ViewArguments& at) -> const PlacedView& {
      return cameras_->Place(view, x.data(at.pose.index), x.data(at_.mount.index),
                             at.relative ? x.data(at.relative->index) : nullptr);
    };
    const PlacedView& anchor = place(landmark_.anchor, at_.anchor);
    const PlacedView& observer = place(observation_.view, at_.observer);
    const EstimatedLens& lens =
        cameras_->LensOf(observation_.view.camera, x.vector<LensAt::kSize>(at_.lens.index));
    AnchoredPoint point = landmark_.point;
    point.parameters = x.vector<3>(0);
    RayJacobians by;
    const Vec3 ray = RayInObserver(point, anchor, observer, jacobian != nullptr ? &by : nullptr);
    const bool with_lens =
        kind_ != kDepth && jacobian != nullptr && lens.may_differ && x.Wants(at_.lens.index);
    PixelError error;
    bool projects = false;
    if (kind_ == kDepth) {
      DepthCostOf(bundle_, observation_, ray, point.inverse_depth(), error, nullptr);
    } else {
      projects = ErrorOf(landmark_, observation_, observer, lens, ray, point.inverse_depth(),
                         with_lens, error);
    }

    if (jacobian != nullptr) {
      auto d_error = jacobian->topRows<2>();
      d_error.leftCols<3>() = error.d_ray * by.d_point;
      d_error.col(2) += error.d_inverse_depth;
      const auto add = [&](const ViewArguments& at, const PlacedView& view,
                           const Mat<2, 6>& d_camera) {
        const Mat<2, GeometryAt::kSize> d_geometry = d_camera.lazyProduct(view.d_geometry);
        d_error.middleCols<6>(at.pose.column) += d_camera * view.d_pose;
        d_error.middleCols<GeometryAt::kRelative>(at_.mount.column) +=
            d_geometry.leftCols<GeometryAt::kRelative>();
        if (at.relative)
          d_error.middleCols<GeometryAt::kRelativeSize>(at.relative->column) +=
              d_geometry.rightCols<GeometryAt::kRelativeSize>();
      };
      add(at_.anchor, anchor, error.d_ray * by.d_anchor);
      add(at_.observer, observer, error.d_ray * by.d_observer);
      if (with_lens) d_error.middleCols<LensAt::kSize>(at_.lens.column) = error.d_lens;
    }

    Whiten(error.value, projects, residual, jacobian);
  }

 private:
  // The Jacobian comes in as that of the error, in its first two rows.
  void Whiten(const Vec2& error, bool projects, VecX& residual, MatX* jacobian) const {
    double scale = std::sqrt(kind_ == kDepth ? DepthWeight(observation_) : observation_.weight);
    if (kind_ == kPhotometric) {
      const PatchSamples patch = projects ? PatchResidualOf(bundle_, landmark_, observation_, error)
                                          : PatchSamples::Zero();
      residual = patch.col(0);
      if (jacobian != nullptr)
        *jacobian = patch.rightCols<2>().lazyProduct(jacobian->topRows<2>()).eval();
      scale /= bundle_.settings.photometric_sigma_grey;
    } else {
      residual = error;
      if (kind_ == kReprojection) scale /= bundle_.SigmaPx(observation_);
    }
    residual *= scale;
    if (jacobian != nullptr) *jacobian *= scale;
  }

  Kind kind_;
  const Bundle& bundle_;
  std::shared_ptr<Cameras> cameras_;
  const Landmark& landmark_;
  const Observation& observation_;
  Places at_;
};

LandmarkExpander::LandmarkExpander(const Bundle& bundle)
    : bundle_(bundle), cameras_(std::make_shared<Cameras>(bundle)) {}

void LandmarkExpander::Add(Key key, const Landmark& landmark, Graph& graph) const {
  Variable& point = graph.values.Add(key, Variable(VecX(landmark.point.parameters)));
  point.stage = Stage::kFirst;
  point.prior_mean[2] = landmark.guess.inverse_depth;
  if (landmark.guess.active) point.prior_sigmas[2] = landmark.guess.sigma;

  for (const Observation& observation : landmark.observations) {
    Keys keys = {key};
    const auto argument = [&](Key other) {
      const Keys before(keys.begin(), std::ranges::find(keys, other));
      if (before.size() == keys.size()) keys.push_back(other);
      return ObservationFactor::Argument{before.size(), graph.values.SizeOf(before)};
    };
    const auto arguments_of = [&](const View& view) {
      ObservationFactor::ViewArguments at{argument(bundle_.KeysOf(view.frame).pose)};
      if (view.camera > 0) at.relative = argument(RigLayout::Relative(view.camera).key);
      return at;
    };
    const ObservationFactor::Places places{
        argument(RigLayout::Mount().key), arguments_of(landmark.anchor),
        arguments_of(observation.view),
        argument(bundle_.rig.layout().Lens(observation.view.camera).key)};
    const auto add = [&](ObservationFactor::Kind kind) {
      graph.factors.push_back(
          std::make_shared<ObservationFactor>(*this, landmark, observation, keys, places, kind));
    };
    if (observation.reprojection) add(ObservationFactor::kReprojection);
    if (observation.photometric) add(ObservationFactor::kPhotometric);
    if (observation.inverse_z > 0) add(ObservationFactor::kDepth);
  }
}

}  // namespace haltere
