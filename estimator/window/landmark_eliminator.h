#pragma once

#include <span>
#include <vector>

#include "haltere/estimator/window/camera_terms.h"
#include "haltere/estimator/window/normal_equations.h"
#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// Adds the visual factors to the normal equations with each landmark eliminated by its Schur
/// complement, in time linear in the landmarks. Keeps its memory from call to call.
class LandmarkEliminator {
 public:
  /// Returns the cost of these landmarks' factors.
  double Eliminate(const WindowProblem& problem, std::span<const Landmark> landmarks,
                   double damping, NormalEquations& equations);

  /// What their own steps would gain, if all else were held.
  double OwnDecrease() const;

  /// Moves the landmarks last eliminated by their part of the solution.
  void BackSubstitute(const VecX& step, std::span<Landmark> landmarks);

  double Cost(const WindowProblem& problem);

  /// If so, each observation keeps the lens's warp that it gets next, until this is called again.
  void HoldWarps(bool holds);

 private:
  // A landmark's 3 columns of H, times inv(L)' where L L' is its own block.
  struct Eliminated {
    Mat3 inverse_factor;
    Vec3 gradient;
    int first_frame, last_frame;
    std::size_t offset;  ///< In couplings_: the calibration rows, then those frames' poses.
  };

  void Place(const WindowProblem& problem);
  /// In the camera's frame. Null if it is not `wanted` and the lens has not stepped since
  /// measuring.
  const RayWarp* NextWarp(const WindowProblem& problem, const Landmark& landmark,
                          const Observation& observation, bool wanted, const Vec3& ray_world);
  double AddLandmark(const WindowProblem& problem, const Landmark& landmark, double damping);
  void AddCoupling(const View& view, const Vec3& ray_world, double inverse_depth,
                   const Mat3& ray_by_point, int first_frame, Eigen::Map<MatX>& coupling) const;
  void SubtractComplements(std::span<const Eliminated> batch, NormalEquations& equations);
  int Rows(const Eliminated& landmark) const;

  int calibration_rows_ = 0;  ///< Those that can be nonzero.
  int correction_index_ = 0;
  std::vector<PlacedView> views_;
  std::array<LensCorrection, kMaxCameras> lens_steps_;
  std::vector<RayWarp> warps_;  ///< In the order of the observations.
  std::size_t next_warp_ = 0;
  bool holds_warps_ = false;
  CameraTerms camera_terms_;
  std::vector<Eliminated> eliminated_;
  std::vector<double> couplings_;
  MatX panel_;
};

}  // namespace haltere
