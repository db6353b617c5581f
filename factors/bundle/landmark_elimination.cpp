// The hot path of LandmarkFactor: its cost, and the Schur complement of its points.

#include <utility>

#include <Eigen/Cholesky>

#include "haltere/factors/bundle/landmark_factor.h"

namespace haltere {
namespace {

// Landmarks per matrix product: enough to fill the registers, few enough to span similar frames.
constexpr std::size_t kBatchSize = 6;
// 16 MB, which a window never needs, and a batch of some minutes does.
constexpr std::size_t kMostKeptEntries = 2'000'000;

double DepthGuessCost(const Landmark& landmark) {
  const double error = landmark.point.inverse_depth() - landmark.guess.inverse_depth;
  return landmark.guess.information() * error * error / 2;
}

}  // namespace

void LandmarkFactor::Place(const Values& values, const Ordering* ordering) {
  views_ = PlacedViews(bundle_, /*with_geometry=*/ordering != nullptr);
  lenses_.clear();
  for (int camera = 0; camera < bundle_.cameras(); ++camera) {
    const Key key = bundle_.rig.layout().Lens(camera).key;
    const bool is_unknown =
        ordering != nullptr ? ordering->BlockOf(key) != Ordering::kAbsent : !values[key].IsFixed();
    lenses_.emplace_back(bundle_, camera, values[key].coordinates, is_unknown);
  }
}

double LandmarkFactor::Cost(const Values& values) {
  Place(values, nullptr);
  double cost = 0;
  PixelError error;
  for (const Point& point : points_) {
    const Landmark& landmark = *point.landmark;
    const PlacedView& anchor = views_[landmark.anchor];
    const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
    const double inverse_depth = landmark.point.inverse_depth();
    cost += DepthGuessCost(landmark);
    for (const Observation& observation : landmark.observations) {
      const PlacedView& observer = views_[observation.view];
      const Vec3 ray = anchor_ray + inverse_depth * (anchor.p_world_cam - observer.p_world_cam);
      const Vec3 ray_cam = observer.R_world_cam.transpose() * ray;
      const bool projects =
          ErrorOf(landmark, observation, observer, lenses_[observation.view.camera], ray_cam,
                  inverse_depth, false, error);
      cost += CostOf(bundle_, landmark, observation, error.value, projects, nullptr);
      if (observation.inverse_z > 0)
        cost += DepthCostOf(bundle_, observation, ray_cam, inverse_depth, error, nullptr);
    }
  }
  return cost;
}

double LandmarkFactor::Linearize(const Values& values, double damping, NormalEquations& equations) {
  const Ordering& ordering = equations.ordering();
  Place(values, &ordering);
  std::vector<NormalEquations::Slot> slots;
  const auto add_slot = [&](Key key, int row) {
    const int block = ordering.BlockOf(key);
    if (block != Ordering::kAbsent) slots.push_back({block, row});
    return block != Ordering::kAbsent;
  };
  rows_.correction = 0;
  for (const RigLayout::Block& block : bundle_.rig.layout().blocks()) {
    if (block.key != bundle_.rig.layout().Gains().key && add_slot(block.key, block.start))
      rows_.correction = block.end();
  }
  const std::size_t correction_slots = slots.size();

  std::size_t entries = 0;
  int most_rows = rows_.correction;
  for (Point& point : points_) {
    point.offset = std::exchange(entries, entries + std::size_t{3} * RowsOf(point));
    most_rows = std::max(most_rows, RowsOf(point));
  }
  keeps_couplings_ = entries <= kMostKeptEntries;
  if (!keeps_couplings_) {
    const std::size_t room = std::size_t{3} * most_rows;
    for (std::size_t i = 0; i < points_.size(); ++i) points_[i].offset = i % kBatchSize * room;
    entries = kBatchSize * room;
  }
  damping_ = damping;
  couplings_.resize(static_cast<Eigen::Index>(entries));
  system_.hessian.resize(most_rows, most_rows);
  system_.gradient.resize(most_rows);
  panel_.resize(most_rows, 3 * kBatchSize);

  double cost = 0;
  for (const auto& [points, frames] : groups_) {
    slots.resize(correction_slots);
    int rows = rows_.correction;
    for (const int frame : frames) {
      rows_.of_frame[frame] = std::exchange(rows, rows + 6);
      add_slot(bundle_.KeysOf(frame).pose, rows_.of_frame[frame]);
    }
    system_.hessian.topLeftCorner(rows, rows).setZero();
    system_.gradient.setZero();
    for (std::size_t i = 0; i < points.size(); ++i) {
      cost += Eliminate(points[i], &camera_terms_);
      const View& anchor = points[i].landmark->anchor;
      if (i + 1 == points.size() || points[i + 1].landmark->anchor != anchor)
        camera_terms_.Flush(anchor, views_, rows_, system_);
      if (i + 1 == points.size() || (i + 1) % kBatchSize == 0)
        SubtractComplements(points.subspan(i - i % kBatchSize, i % kBatchSize + 1));
    }
    equations.Add(slots, system_.hessian, system_.gradient);
  }
  return cost;
}

double LandmarkFactor::Eliminate(Point& point, CameraTerms* camera_terms) {
  const Landmark& landmark = *point.landmark;
  Eigen::Map<MatX> coupling(couplings_.data() + point.offset, RowsOf(point), 3);
  coupling.setZero();
  const PlacedView& anchor = views_[landmark.anchor];
  const double inverse_depth = landmark.point.inverse_depth();
  const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
  Mat3 d_ray_d_point = Mat3::Zero();
  d_ray_d_point.leftCols<2>() = anchor.R_world_cam * landmark.point.radians_per_pixel;
  Mat3 hessian = Mat3::Zero();
  hessian(2, 2) = landmark.guess.information();
  Vec3 gradient(0, 0, hessian(2, 2) * (inverse_depth - landmark.guess.inverse_depth));
  double cost = DepthGuessCost(landmark);

  Mat3 all_rays_by_point = Mat3::Zero();
  PixelError error;
  const auto add_camera_terms = [&](const View& view, const Mat<6, 2>& d_camera, bool with_lens,
                                    const PixelTerms& terms) {
    if (camera_terms == nullptr) return;
    camera_terms->Add(view, d_camera, with_lens ? &error.d_lens : nullptr, terms);
  };
  for (const Observation& observation : landmark.observations) {
    const View& view = observation.view;
    const PlacedView& observer = views_[view];
    d_ray_d_point.col(2) = anchor.p_world_cam - observer.p_world_cam;
    const Vec3 ray = anchor_ray + inverse_depth * d_ray_d_point.col(2);
    const Vec3 ray_cam = observer.R_world_cam.transpose() * ray;
    const int lens_row = bundle_.rig.layout().Lens(view.camera).start;
    // The pixel, and then the depth if there is one.
    for (int part = 0; part < (observation.inverse_z > 0 ? 2 : 1); ++part) {
      const bool with_lens =
          part == 0 && lens_row < rows_.correction && lenses_[view.camera].may_differ;
      PixelTerms terms;
      if (part == 0) {
        const bool projects = ErrorOf(landmark, observation, observer, lenses_[view.camera],
                                      ray_cam, inverse_depth, with_lens, error);
        cost += CostOf(bundle_, landmark, observation, error.value, projects, &terms);
      } else {
        cost += DepthCostOf(bundle_, observation, ray_cam, inverse_depth, error, &terms);
      }

      // Transposed Jacobians of the error.
      const Mat<3, 2> d_ray = observer.R_world_cam * error.d_ray.transpose();
      Mat<3, 2> d_point = d_ray_d_point.transpose() * d_ray;
      d_point.row(2) += error.d_inverse_depth;
      const Mat<2, 3> by_point = terms.hessian * d_point.transpose();
      hessian += d_point * by_point;
      gradient += d_point * terms.gradient;
      if (with_lens)
        coupling.block<LensAt::kSize, 3>(lens_row, 0) +=
            error.d_lens.transpose().lazyProduct(by_point);
      const bool is_anchor = view == landmark.anchor;
      if (is_anchor && !with_lens) continue;
      const Mat<6, 2> d_camera = ByCameraStep<2>(ray, inverse_depth, d_ray);
      add_camera_terms(view, d_camera, with_lens, terms);
      if (is_anchor) continue;
      AddCoupling(view, d_camera * by_point, coupling);
      all_rays_by_point += d_ray * by_point;
    }
  }
  AddCoupling(landmark.anchor, ByCameraStep<3>(anchor_ray, inverse_depth, -all_rays_by_point),
              coupling);

  hessian.diagonal() = hessian.diagonal() * (1 + damping_) + LeastPointInformation();
  const Mat3& K = point.inverse_factor = Mat3(hessian.llt().matrixL()).inverse();
  point.gradient = K * gradient;
  coupling.col(2) =
      K(2, 0) * coupling.col(0) + K(2, 1) * coupling.col(1) + K(2, 2) * coupling.col(2);
  coupling.col(1) = K(1, 0) * coupling.col(0) + K(1, 1) * coupling.col(1);
  coupling.col(0) *= K(0, 0);
  return cost;
}

void LandmarkFactor::AddCoupling(const View& view, const Mat<6, 3>& by_camera,
                                 Eigen::Map<MatX>& coupling) const {
  constexpr int kMount = GeometryAt::kRelative;
  const PlacedView& placed = views_[view];
  auto pose_rows = coupling.block<6, 3>(rows_.of_frame[view.frame], 0);
  pose_rows += by_camera;
  pose_rows.bottomRows<3>() +=
      placed.d_pose.topRightCorner<3, 3>().transpose() * by_camera.topRows<3>();
  if (rows_.correction == 0) return;
  coupling.topLeftCorner<kMount, 3>() +=
      placed.d_geometry.leftCols<kMount>().transpose().lazyProduct(by_camera);
  const int relative = RigLayout::Relative(view.camera).start;
  if (view.camera == 0 || relative >= rows_.correction) return;
  coupling.block<GeometryAt::kRelativeSize, 3>(relative, 0) +=
      placed.d_geometry.rightCols<GeometryAt::kRelativeSize>().transpose().lazyProduct(by_camera);
}

void LandmarkFactor::SubtractComplements(std::span<const Point> batch) {
  const int rows = RowsOf(*std::ranges::max_element(batch, {}, &Point::frames));
  auto panel = panel_.topLeftCorner(rows, 3 * std::ssize(batch));
  Vec<3 * kBatchSize> gradients;
  for (Eigen::Index i = 0; i < std::ssize(batch); ++i) {
    const int own_rows = RowsOf(batch[i]);
    panel.block(0, 3 * i, own_rows, 3) =
        Eigen::Map<const MatX>(couplings_.data() + batch[i].offset, own_rows, 3);
    panel.block(own_rows, 3 * i, rows - own_rows, 3).setZero();
    gradients.segment<3>(3 * i) = batch[i].gradient;
  }
  SubtractGramian(system_.hessian.topLeftCorner(rows, rows), panel);
  system_.gradient.head(rows).noalias() -= panel * gradients.head(panel.cols());
}

}  // namespace haltere
