#include "haltere/estimator/window/landmark_eliminator.h"

#include <Eigen/Cholesky>

#include "haltere/estimator/dense_kernels.h"
#include "haltere/estimator/window/visual_terms.h"

namespace haltere {
namespace {

// Landmarks per matrix product: enough to fill the registers, few enough to span similar frames.
constexpr std::size_t kBatchSize = 6;

}  // namespace

double LandmarkEliminator::Eliminate(const WindowProblem& problem,
                                     std::span<const Landmark> landmarks, double damping,
                                     NormalEquations& equations) {
  calibration_rows_ = std::min(equations.correction_rows(), CorrectionAt::Lens(problem.cameras()));
  correction_index_ = CorrectionIndex(problem.frames());
  Place(problem);
  panel_.resize(correction_index_ + calibration_rows_, 3 * kBatchSize);
  eliminated_.clear();
  couplings_.clear();

  double cost = 0;
  for (std::size_t i = 0; i < landmarks.size(); ++i) {
    if (landmarks[i].Constrains()) cost += AddLandmark(problem, landmarks[i], damping);
    if (i + 1 == landmarks.size() || landmarks[i + 1].anchor != landmarks[i].anchor) {
      camera_terms_.Flush(landmarks[i].anchor, views_, equations);
    }
  }
  for (std::size_t first = 0; first < eliminated_.size(); first += kBatchSize) {
    const std::size_t count = std::min(kBatchSize, eliminated_.size() - first);
    SubtractComplements(std::span(eliminated_).subspan(first, count), equations);
  }
  return cost;
}

void LandmarkEliminator::Place(const WindowProblem& problem) {
  next_warp_ = 0;
  views_.resize(problem.keyframes.size() * kMaxCameras);
  for (int camera = 0; camera < problem.cameras(); ++camera) {
    lens_steps_[camera] =
        LensOf(problem.values.correction, camera) - problem.rig.lens(camera).correction();
    for (int frame = 0; frame < problem.frames(); ++frame) {
      PlacedView& view = views_[View{frame, camera}.index()];
      view.camera = problem.Place({frame, camera}, &view.d_geometry);
    }
  }
}

void LandmarkEliminator::HoldWarps(bool holds) {
  holds_warps_ = holds;
  warps_.clear();
}

const RayWarp* LandmarkEliminator::NextWarp(const WindowProblem& problem, const Landmark& landmark,
                                            const Observation& observation, bool wanted,
                                            const Vec3& ray_world) {
  const View& view = observation.view;
  if (!wanted && lens_steps_[view.camera].isZero(0)) return nullptr;
  if (holds_warps_ && next_warp_ < warps_.size()) return &warps_[next_warp_++];
  if (!holds_warps_) warps_.clear();
  ++next_warp_;
  return &warps_.emplace_back(
      problem.rig.Warp(view.camera, problem.keyframes[view.frame].timing, observation.pixel.y(),
                       views_[view.index()].camera.R_world_cam.transpose() * ray_world,
                       landmark.point.inverse_depth()));
}

double LandmarkEliminator::AddLandmark(const WindowProblem& problem, const Landmark& landmark,
                                       double damping) {
  Eliminated& result = eliminated_.emplace_back();
  result.first_frame = landmark.anchor.frame;
  result.last_frame = landmark.observations.back().view.frame;
  result.offset = couplings_.size();
  couplings_.resize(result.offset + 3 * static_cast<std::size_t>(Rows(result)));
  Eigen::Map<MatX> coupling(&couplings_[result.offset], Rows(result), 3);

  const CameraPlacement& anchor = views_[landmark.anchor.index()].camera;
  const double inverse_depth = landmark.point.inverse_depth();
  const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
  Mat3 d_ray_d_point = Mat3::Zero();
  Mat3 hessian = Mat3::Zero();
  if (problem.settings.refine_bearings) {
    d_ray_d_point.leftCols<2>() = anchor.R_world_cam * landmark.point.radians_per_pixel;
  } else {
    hessian.diagonal().head<2>().setOnes();
  }
  hessian(2, 2) = landmark.guess.information();
  Vec3 gradient(0, 0, hessian(2, 2) * (inverse_depth - landmark.guess.inverse_depth));
  double cost = DepthGuessCost(landmark);

  Mat3 all_rays_by_point = Mat3::Zero();
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = views_[observation.view.index()].camera;
    d_ray_d_point.col(2) = anchor.p_world_cam - observer.p_world_cam;
    const Vec3 ray = anchor_ray + inverse_depth * d_ray_d_point.col(2);
    const int lens_row = CorrectionAt::Lens(observation.view.camera);
    Vec3 warped = ray;
    std::optional<RayWarp> warp;
    const bool has_lens_rows = lens_row < calibration_rows_;
    if (const RayWarp* in_camera = NextWarp(problem, landmark, observation, has_lens_rows, ray)) {
      warped += observer.R_world_cam *
                in_camera->lazyProduct(lens_steps_[observation.view.camera]).eval();
      if (has_lens_rows) warp = observer.R_world_cam.lazyProduct(*in_camera);
    }
    RayTerms terms;
    cost +=
        EvaluateObservation(problem, landmark, observation, observer.R_world_cam, warped, &terms);
    const Mat3 ray_by_point = terms.hessian * d_ray_d_point;
    hessian += d_ray_d_point.transpose() * ray_by_point;
    gradient += d_ray_d_point.transpose() * terms.gradient;
    if (warp) {
      coupling.block<CorrectionAt::kLensSize, 3>(lens_row, 0) +=
          warp->transpose().lazyProduct(ray_by_point);
    }
    const bool is_anchor = observation.view == landmark.anchor;
    if (warp || !is_anchor)
      camera_terms_.Add(observation.view, ray, inverse_depth, terms, warp ? &*warp : nullptr);
    if (is_anchor) continue;
    AddCoupling(observation.view, ray, inverse_depth, ray_by_point, result.first_frame, coupling);
    all_rays_by_point += ray_by_point;
  }
  AddCoupling(landmark.anchor, anchor_ray, inverse_depth, -all_rays_by_point, result.first_frame,
              coupling);

  // The constant keeps the block definite when the robust loss has switched everything off.
  hessian.diagonal() = hessian.diagonal() * (1 + damping) + Vec3::Constant(1e-9);
  result.inverse_factor = Mat3(hessian.llt().matrixL()).inverse();
  result.gradient = result.inverse_factor * gradient;
  const Mat3& K = result.inverse_factor;
  coupling.col(2) =
      K(2, 0) * coupling.col(0) + K(2, 1) * coupling.col(1) + K(2, 2) * coupling.col(2);
  coupling.col(1) = K(1, 0) * coupling.col(0) + K(1, 1) * coupling.col(1);
  coupling.col(0) *= K(0, 0);
  return cost;
}

void LandmarkEliminator::AddCoupling(const View& view, const Vec3& ray_world, double inverse_depth,
                                     const Mat3& ray_by_point, int first_frame,
                                     Eigen::Map<MatX>& coupling) const {
  const Mat<6, 3> by_camera = ByCameraStep<3>(ray_world, inverse_depth, ray_by_point);
  auto pose_rows = coupling.block<6, 3>(calibration_rows_ + 6 * (view.frame - first_frame), 0);
  pose_rows += by_camera;
  const PlacedView& placed = views_[view.index()];
  pose_rows.bottomRows<3>() +=
      placed.camera.d_pose.topRightCorner<3, 3>().transpose() * by_camera.topRows<3>();
  if (calibration_rows_ == 0) return;
  coupling.topLeftCorner<CorrectionAt::kGeometrySize, 3>() +=
      placed.d_geometry.transpose().lazyProduct(by_camera);
}

void LandmarkEliminator::SubtractComplements(std::span<const Eliminated> batch,
                                             NormalEquations& equations) {
  int first_frame = batch.front().first_frame;
  int last_frame = 0;
  for (const Eliminated& landmark : batch) {
    first_frame = std::min(first_frame, landmark.first_frame);
    last_frame = std::max(last_frame, landmark.last_frame);
  }
  const int first = PoseIndex(first_frame);
  const int count = PoseIndex(last_frame + 1) - first;
  auto calibration = panel_.bottomLeftCorner(calibration_rows_, 3 * std::ssize(batch));
  auto poses = panel_.block(first, 0, count, calibration.cols());
  poses.setZero();
  Vec<3 * kBatchSize> gradients;
  for (Eigen::Index i = 0; i < std::ssize(batch); ++i) {
    const Eliminated& landmark = batch[i];
    const Eigen::Map<const MatX> coupling(&couplings_[landmark.offset], Rows(landmark), 3);
    const int pose_rows = Rows(landmark) - calibration_rows_;
    calibration.middleCols(3 * i, 3) = coupling.topRows(calibration_rows_);
    panel_.block(PoseIndex(landmark.first_frame), 3 * i, pose_rows, 3) =
        coupling.bottomRows(pose_rows);
    gradients.segment<3>(3 * i) = landmark.gradient;
  }
  MatX& dense = equations.dense();
  SubtractGramian(
      dense.block(correction_index_, correction_index_, calibration_rows_, calibration_rows_),
      calibration);
  SubtractProduct(dense.block(correction_index_, first, calibration_rows_, count), calibration,
                  poses);
  SubtractGramian(dense.block(first, first, count, count), poses);
  equations.gradient().segment(correction_index_, calibration_rows_).noalias() -=
      calibration * gradients.head(poses.cols());
  equations.gradient().segment(first, count).noalias() -= poses * gradients.head(poses.cols());
}

double LandmarkEliminator::OwnDecrease() const {
  double decrease = 0;
  for (const Eliminated& landmark : eliminated_) decrease += landmark.gradient.squaredNorm() / 2;
  return decrease;
}

void LandmarkEliminator::BackSubstitute(const VecX& step, std::span<Landmark> landmarks) {
  auto eliminated = eliminated_.begin();
  for (Landmark& landmark : landmarks) {
    if (!landmark.Constrains()) continue;
    const Eigen::Map<const MatX> coupling(&couplings_[eliminated->offset], Rows(*eliminated), 3);
    const int pose_rows = Rows(*eliminated) - calibration_rows_;
    Vec3 gradient = eliminated->gradient;
    for (int i = 0; i < 3; ++i) {
      gradient[i] += coupling.col(i)
                         .head(calibration_rows_)
                         .dot(step.segment(correction_index_, calibration_rows_)) +
                     coupling.col(i).tail(pose_rows).dot(
                         step.segment(PoseIndex(eliminated->first_frame), pose_rows));
    }
    landmark.point.parameters -= eliminated->inverse_factor.transpose() * gradient;
    ++eliminated;
  }
}

double LandmarkEliminator::Cost(const WindowProblem& problem) {
  Place(problem);
  double cost = 0;
  for (const Landmark& landmark : problem.landmarks) {
    if (!landmark.Constrains()) continue;
    const CameraPlacement& anchor = views_[landmark.anchor.index()].camera;
    const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
    cost += DepthGuessCost(landmark);
    for (const Observation& observation : landmark.observations) {
      const CameraPlacement& observer = views_[observation.view.index()].camera;
      Vec3 ray =
          anchor_ray + landmark.point.inverse_depth() * (anchor.p_world_cam - observer.p_world_cam);
      const int camera = observation.view.camera;
      const bool was_wanted = holds_warps_ && CorrectionAt::Lens(camera) < calibration_rows_;
      if (const RayWarp* warp = NextWarp(problem, landmark, observation, was_wanted, ray))
        ray += observer.R_world_cam * warp->lazyProduct(lens_steps_[camera]).eval();
      cost +=
          EvaluateObservation(problem, landmark, observation, observer.R_world_cam, ray, nullptr);
    }
  }
  return cost;
}

int LandmarkEliminator::Rows(const Eliminated& landmark) const {
  return calibration_rows_ + 6 * (landmark.last_frame - landmark.first_frame + 1);
}

}  // namespace haltere
