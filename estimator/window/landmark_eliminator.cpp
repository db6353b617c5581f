#include "haltere/estimator/window/landmark_eliminator.h"

#include <Eigen/Cholesky>

#include "haltere/estimator/dense_kernels.h"
#include "haltere/estimator/window/visual_terms.h"

namespace haltere {
namespace {

// Landmarks per matrix product: enough to fill the registers, few enough to span similar frames.
constexpr std::size_t kBatchSize = 6;

// The transposed Jacobian of a ray by a step of its observing camera, times `by_ray`.
template <int Cols>
Mat<6, Cols> ByCameraStep(const Vec3& ray_world, double inverse_depth, const Mat<3, Cols>& by_ray) {
  Mat<6, Cols> result;
  result.template topRows<3>() = -inverse_depth * by_ray;
  for (int i = 0; i < Cols; ++i) result.col(i).template tail<3>() = by_ray.col(i).cross(ray_world);
  return result;
}

Mat<6, kCalibrationSize> CalibrationJacobian(const CameraPlacement& placement, int camera,
                                             const ProblemSettings& settings) {
  Mat<6, kCalibrationSize> jacobian = Mat<6, kCalibrationSize>::Zero();
  if (settings.estimate_time_offset) jacobian.col(kTimeOffsetIndex) = placement.d_time_offset;
  if (settings.estimate_extrinsics) {
    jacobian.middleCols<6>(ExtrinsicIndex(camera)) = placement.d_extrinsic;
  }
  return jacobian;
}

}  // namespace

double LandmarkEliminator::Eliminate(const WindowProblem& problem,
                                     std::span<const Landmark> landmarks, double damping,
                                     NormalEquations& equations) {
  const ProblemSettings& settings = problem.settings;
  calibration_rows_ = settings.estimate_extrinsics ? ExtrinsicIndex(problem.cameras()) : 1;
  problem.PlaceCameras(placements_);
  d_calibration_.resize(placements_.size());
  for (int frame = 0; frame < problem.frames(); ++frame) {
    for (int camera = 0; camera < problem.cameras(); ++camera) {
      const int view = View{frame, camera}.index();
      d_calibration_[view] = CalibrationJacobian(placements_[view], camera, settings);
    }
  }
  pairs_.resize(placements_.size());
  panel_.resize(PoseIndex(problem.frames()), 3 * kBatchSize);
  eliminated_.clear();
  couplings_.clear();

  double cost = 0;
  for (std::size_t i = 0; i < landmarks.size(); ++i) {
    if (landmarks[i].Constrains()) cost += AddLandmark(problem, landmarks[i], damping);
    if (i + 1 == landmarks.size() || landmarks[i + 1].anchor != landmarks[i].anchor) {
      FlushPairs(landmarks[i].anchor, equations);
    }
  }
  for (std::size_t first = 0; first < eliminated_.size(); first += kBatchSize) {
    const std::size_t count = std::min(kBatchSize, eliminated_.size() - first);
    SubtractComplements(std::span(eliminated_).subspan(first, count), equations);
  }
  return cost;
}

double LandmarkEliminator::AddLandmark(const WindowProblem& problem, const Landmark& landmark,
                                       double damping) {
  Eliminated& result = eliminated_.emplace_back();
  result.first_frame = landmark.anchor.frame;
  result.last_frame = landmark.observations.back().view.frame;
  result.offset = couplings_.size();
  couplings_.resize(result.offset + 3 * static_cast<std::size_t>(Rows(result)));
  Eigen::Map<MatX> coupling(&couplings_[result.offset], Rows(result), 3);

  const CameraPlacement& anchor = placements_[landmark.anchor.index()];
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
    const CameraPlacement& observer = placements_[observation.view.index()];
    d_ray_d_point.col(2) = anchor.p_world_cam - observer.p_world_cam;
    const Vec3 ray = anchor_ray + inverse_depth * d_ray_d_point.col(2);
    RayTerms terms;
    cost += EvaluateObservation(problem, landmark, observation, observer.R_world_cam, ray, &terms);
    const Mat3 ray_by_point = terms.hessian * d_ray_d_point;
    hessian += d_ray_d_point.transpose() * ray_by_point;
    gradient += d_ray_d_point.transpose() * terms.gradient;
    if (observation.view == landmark.anchor) continue;

    PairTerms& pair = pairs_[observation.view.index()];
    pair.hessian += ByCameraStep<6>(ray, inverse_depth,
                                    ByCameraStep<3>(ray, inverse_depth, terms.hessian).transpose());
    pair.gradient += ByCameraStep<1>(ray, inverse_depth, terms.gradient);
    pair.used = true;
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
  pose_rows.bottomRows<3>() +=
      placements_[view.index()].d_pose.topRightCorner<3, 3>().transpose() * by_camera.topRows<3>();
  const Mat<6, kCalibrationSize>& d_calibration = d_calibration_[view.index()];
  coupling.block<1, 3>(kTimeOffsetIndex, 0) +=
      d_calibration.col(kTimeOffsetIndex).transpose() * by_camera;
  if (calibration_rows_ == 1) return;
  const int extrinsic = ExtrinsicIndex(view.camera);
  const Mat3 R_imu_world = d_calibration.block<3, 3>(0, extrinsic).transpose();
  coupling.block<3, 3>(extrinsic, 0) += R_imu_world * by_camera.topRows<3>();
  coupling.block<3, 3>(extrinsic + 3, 0) += R_imu_world * by_camera.bottomRows<3>();
}

void LandmarkEliminator::FlushPairs(const View& anchor_view, NormalEquations& equations) {
  constexpr int kAnchor = kCalibrationSize;
  constexpr int kObserver = kAnchor + 6;
  constexpr int kSize = kObserver + 6;
  const CameraPlacement& anchor = placements_[anchor_view.index()];
  for (std::size_t view = 0; view < pairs_.size(); ++view) {
    PairTerms& pair = pairs_[view];
    if (!pair.used) continue;
    // A step of the anchor equals the opposite rigid motion of the observer.
    Mat6 d_anchor = -Mat6::Identity();
    d_anchor.topRightCorner<3, 3>() = Hat(placements_[view].p_world_cam - anchor.p_world_cam);
    Mat<6, kSize> J;
    J << d_calibration_[view] + d_anchor.lazyProduct(d_calibration_[anchor_view.index()]),
        d_anchor * anchor.d_pose, placements_[view].d_pose;
    const int anchor_index = PoseIndex(anchor_view.frame);
    const int observer_index = PoseIndex(static_cast<int>(view) / kMaxCameras);
    if (anchor_index == observer_index) J.rightCols<12>().setZero();
    const Mat<kSize, 6> Jt = J.transpose();
    Mat<kSize, 6> negated_Jt_H = Mat<kSize, 6>::Zero();
    SubtractProduct(negated_Jt_H, Jt, pair.hessian);

    const std::array<int, 3> local = {0, kAnchor, kObserver};
    const std::array<int, 3> global = {0, anchor_index, observer_index};
    const std::array<int, 3> size = {calibration_rows_, 6, 6};
    for (int i = 0; i < 3; ++i) {
      equations.gradient().segment(global[i], size[i]) +=
          Jt.middleRows(local[i], size[i]).lazyProduct(pair.gradient);
      for (int j = 0; j <= i; ++j) {
        SubtractProduct(equations.dense().block(global[i], global[j], size[i], size[j]),
                        negated_Jt_H.middleRows(local[i], size[i]),
                        Jt.middleRows(local[j], size[j]));
      }
    }
    pair = {};
  }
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
  auto calibration = panel_.topLeftCorner(calibration_rows_, 3 * std::ssize(batch));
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
  SubtractGramian(dense.topLeftCorner(calibration_rows_, calibration_rows_), calibration);
  SubtractProduct(dense.block(first, 0, count, calibration_rows_), poses, calibration);
  SubtractGramian(dense.block(first, first, count, count), poses);
  equations.gradient().head(calibration_rows_).noalias() -=
      calibration * gradients.head(poses.cols());
  equations.gradient().segment(first, count).noalias() -= poses * gradients.head(poses.cols());
}

void LandmarkEliminator::BackSubstitute(const VecX& step, std::span<Landmark> landmarks) {
  auto eliminated = eliminated_.begin();
  for (Landmark& landmark : landmarks) {
    if (!landmark.Constrains()) continue;
    const Eigen::Map<const MatX> coupling(&couplings_[eliminated->offset], Rows(*eliminated), 3);
    const int pose_rows = Rows(*eliminated) - calibration_rows_;
    Vec3 gradient = eliminated->gradient;
    for (int i = 0; i < 3; ++i) {
      gradient[i] += coupling.col(i).head(calibration_rows_).dot(step.head(calibration_rows_)) +
                     coupling.col(i).tail(pose_rows).dot(
                         step.segment(PoseIndex(eliminated->first_frame), pose_rows));
    }
    landmark.point.parameters -= eliminated->inverse_factor.transpose() * gradient;
    ++eliminated;
  }
}

double LandmarkEliminator::Cost(const WindowProblem& problem) {
  problem.PlaceCameras(placements_);
  double cost = 0;
  for (const Landmark& landmark : problem.landmarks) {
    if (!landmark.Constrains()) continue;
    const CameraPlacement& anchor = placements_[landmark.anchor.index()];
    const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
    cost += DepthGuessCost(landmark);
    for (const Observation& observation : landmark.observations) {
      const CameraPlacement& observer = placements_[observation.view.index()];
      const Vec3 ray =
          anchor_ray + landmark.point.inverse_depth() * (anchor.p_world_cam - observer.p_world_cam);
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
