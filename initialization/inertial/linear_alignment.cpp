#include "haltere/initialization/inertial/linear_alignment.h"

#include "haltere/core/numerics.h"
#include "haltere/graph/quadratic.h"

namespace haltere {
namespace {

// How much better the IMU knows one interval's displacement than vision knows a position.
constexpr double kImuRowWeight = 30;
constexpr int kGravityRounds = 3;

// gravity = known + basis * (unknowns)
struct GravityModel {
  Vec3 known;
  MatX basis;
};

// Adds the equations by_frames * x[at...] + by_shared * (the tail of x) = value.
template <int Rows, int Cols>
void AddEquations(Eigen::Index at, const Mat<Rows, Cols>& by_frames, const Mat<Rows, 4>& by_shared,
                  const Vec<Rows>& value, Quadratic& system) {
  const Eigen::Index shared = system.gradient.size() - 4;
  system.hessian.block<Cols, Cols>(at, at) += by_frames.transpose().lazyProduct(by_frames);
  system.hessian.block<4, Cols>(shared, at) += by_shared.transpose().lazyProduct(by_frames);
  system.hessian.block<4, 4>(shared, shared) += by_shared.transpose().lazyProduct(by_shared);
  system.gradient.segment<Cols>(at) -= by_frames.transpose() * value;
  system.gradient.tail<4>() -= by_shared.transpose() * value;
}

// The unknowns are in the scene's units: each frame's IMU position and velocity, then gravity's
// coordinates and the inverse scale. That keeps the noisy visual positions on the right-hand
// side. As coefficients of the scale, they would pull it towards zero.
std::optional<InertialAlignment> SolveAlignment(const AlignmentInput& input,
                                                const GravityModel& gravity) {
  const SfmScene& scene = input.scene;
  const Eigen::Index frames = scene.frame_count();
  const Mat3 I = Mat3::Identity();
  const Mat3 O = Mat3::Zero();
  Mat<3, 4> d_gravity = Mat<3, 4>::Zero();
  d_gravity.leftCols(gravity.basis.cols()) = gravity.basis;
  d_gravity.col(3) = gravity.known;

  Quadratic system = Quadratic::Zero(6 * frames + 4);
  for (Eigen::Index frame = 0; frame < frames; ++frame) {
    const Quat R_world_imu =
        scene.T_world_cam[frame].rotation * input.T_imu_cam.rotation.conjugate();
    Mat<3, 4> d_lever = Mat<3, 4>::Zero();
    d_lever.col(3) = R_world_imu * input.T_imu_cam.position;
    AddEquations<3, 3>(6 * frame, I, d_lever, scene.T_world_cam[frame].position, system);
    if (frame + 1 == frames) break;

    const ImuIncrements measured = input.imu[frame].CorrectedFor(input.bias);
    const double dt = input.imu[frame].duration_s();
    Mat<6, 12> d_frames;
    d_frames << -I, -dt * I, I, O, O, -dt * I, O, dt * I;
    Mat<6, 4> d_shared;
    d_shared << -dt * dt / 2 * d_gravity, -dt * dt * d_gravity;
    d_shared.block<3, 1>(0, 3) -= R_world_imu * measured.position;
    d_shared.block<3, 1>(3, 3) -= R_world_imu * measured.velocity * dt;
    AddEquations<6, 12>(6 * frame, kImuRowWeight * d_frames, kImuRowWeight * d_shared, Vec6::Zero(),
                        system);
  }
  const auto fix = [&system](Eigen::Index index, double value) {
    constexpr double kFirmly = 1e12;
    system.hessian(index, index) += kFirmly;
    system.gradient[index] -= kFirmly * value;
  };
  if (gravity.basis.cols() == 2) fix(6 * frames + 2, 0);
  if (scene.is_metric) fix(6 * frames + 3, 1);

  const std::optional<VecX> solution = SolvePositiveDefinite(system.hessian, -system.gradient);
  if (!solution || (*solution)[6 * frames + 3] == 0) return std::nullopt;
  InertialAlignment alignment{.scale = 1 / (*solution)[6 * frames + 3]};
  alignment.gravity = alignment.scale * d_gravity * solution->tail<4>();
  for (Eigen::Index frame = 0; frame < frames; ++frame) {
    alignment.velocities.emplace_back(alignment.scale * solution->segment<3>(6 * frame + 3));
  }
  return alignment;
}

}  // namespace

std::optional<InertialAlignment> AlignLinearly(const AlignmentInput& input) {
  return SolveAlignment(input, {Vec3::Zero(), Mat3::Identity()});
}

std::optional<InertialAlignment> RefineGravity(const AlignmentInput& input, const Vec3& gravity) {
  std::optional<InertialAlignment> alignment;
  Vec3 down = gravity.normalized();
  for (int round = 0; round < kGravityRounds; ++round) {
    alignment = SolveAlignment(input, {kGravity * down, TangentBasis(down)});
    if (!alignment) return std::nullopt;
    down = alignment->gravity.normalized();
    alignment->gravity = kGravity * down;
  }
  return alignment;
}

std::vector<NavState> AlignWithWorld(const InertialAlignment& alignment, const Pose& T_imu_cam,
                                     SfmScene& scene) {
  const Pose T_cam_imu = T_imu_cam.Inverse();
  const Quat R_imu_scene = (scene.T_world_cam.front() * T_cam_imu).rotation.conjugate();
  const Quat R_world_scene = RotationOntoZ(R_imu_scene * -alignment.gravity) * R_imu_scene;
  scene.Transform(alignment.scale, {R_world_scene, Vec3::Zero()});
  scene.Transform(1, {Quat::Identity(), -(scene.T_world_cam.front() * T_cam_imu.position)});
  std::vector<NavState> states(scene.frame_count());
  for (int frame = 0; frame < scene.frame_count(); ++frame) {
    states[frame].T_world_imu = scene.T_world_cam[frame] * T_cam_imu;
    states[frame].v_world = R_world_scene * alignment.velocities[frame];
  }
  return states;
}

}  // namespace haltere
