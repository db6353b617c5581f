#include "haltere/geometry/two_view_models.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "haltere/core/numerics.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

// Adds the equation left' M right = 0 to the normal matrix of M's nine entries.
void AddBilinearEquation(const Vec3& left, const Vec3& right, Mat<9>& normal) {
  const Mat3 outer = left * right.transpose();
  const Eigen::Map<const Vec<9>> row(outer.data());
  normal += row.lazyProduct(row.transpose());
}

// By inverse iteration, from a start that favours no motion.
Mat3 NullMatrix(const Mat<9>& normal) {
  constexpr int kIterations = 3;
  const Eigen::LLT<Mat<9>> factor(normal + 1e-12 * Mat<9>::Identity());
  Vec<9> smallest;
  smallest << 0.1, 0.7, -0.5, -0.6, 0.2, 0.9, 0.4, -0.8, 0.3;
  for (int i = 0; i < kIterations; ++i) smallest = factor.solve(smallest).normalized();
  return smallest.reshaped(3, 3);
}

// The right-handed frame whose first axis is along `x` and whose second is nearest to `y`.
Mat3 FrameOf(const Vec3& x, const Vec3& y) {
  const Vec3 first = x.normalized();
  const Vec3 third = x.cross(y).normalized();
  Mat3 frame;
  frame << first, third.cross(first), third;
  return frame;
}

// The rotation that takes the orthonormal x and y to where `matrix` does.
Mat3 RotationActingLike(const Mat3& matrix, const Vec3& x, const Vec3& y) {
  return FrameOf(matrix * x, matrix * y) * FrameOf(x, y).transpose();
}

}  // namespace

Quat FitRotation(const Correspondences& pairs) {
  Mat3 correlation = Mat3::Zero();
  for (const Correspondence& pair : pairs) correlation += pair.b * pair.a.transpose();
  const Mat3 V = SymmetricEigenpairs(Mat3(correlation.transpose() * correlation)).vectors;
  return Quat(RotationActingLike(correlation, V.col(2), V.col(1)));
}

// Reweighted least squares for the sum of distances, which outliers and near points barely move.
Quat FitRotationRobustly(const Correspondences& pairs, const Quat& guess) {
  constexpr std::size_t kMinPairs = 5;
  constexpr int kIterations = 4;
  constexpr double kSmallAngle = 2e-3;
  if (pairs.size() < kMinPairs) return guess;
  Quat rotation = guess;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const Mat3 R_b_a = rotation.toRotationMatrix();
    Mat3 hessian = 1e-6 * Mat3::Identity();
    Vec3 gradient = Vec3::Zero();
    for (const Correspondence& pair : pairs) {
      const Vec3 rotated = R_b_a * pair.a;
      const Vec3 error = rotated.cross(pair.b);
      const double weight = 1 / (error.norm() + kSmallAngle);
      hessian += weight * (Mat3::Identity() - rotated * rotated.transpose());
      gradient += weight * error;
    }
    rotation = (Exp(hessian.inverse() * gradient) * rotation).normalized();
  }
  return rotation;
}

Mat3 EssentialOf(const Pose& T_b_a) {
  return Hat(T_b_a.position) * T_b_a.rotation.toRotationMatrix();
}

Mat3 FitEssentialMatrix(const Correspondences& pairs) {
  Mat<9> normal = Mat<9>::Zero();
  for (const Correspondence& pair : pairs) AddBilinearEquation(pair.b, pair.a, normal);
  return NullMatrix(normal);
}

std::vector<Pose> DecomposeEssentialMatrix(const Mat3& essential) {
  const Mat3 V = SymmetricEigenpairs(Mat3(essential.transpose() * essential)).vectors;
  const Vec3 t = (essential * V.col(2)).cross(essential * V.col(1)).normalized();
  // Across the baseline, E is R followed by a quarter rotation about t, one way or the other.
  const Quat turned(RotationActingLike(essential, V.col(2), V.col(1)));
  const Quat quarter_rotation = Exp(t * (std::numbers::pi / 2));
  return {{quarter_rotation * turned, t}, {quarter_rotation.conjugate() * turned, t}};
}

Mat3 FitHomography(const Correspondences& pairs) {
  Mat<9> normal = Mat<9>::Zero();
  for (const Correspondence& pair : pairs) {
    const Mat<3, 2> across = TangentBasis(pair.b);
    AddBilinearEquation(across.col(0), pair.a, normal);
    AddBilinearEquation(across.col(1), pair.a, normal);
  }
  const Mat3 homography = NullMatrix(normal);
  // Positive when both cameras are on the same side of the plane.
  return homography.determinant() < 0 ? Mat3(-homography) : homography;
}

double SquaredTransferError(const Mat3& homography, const Correspondence& pair) {
  return ((homography * pair.a).normalized() - pair.b).squaredNorm();
}

std::vector<Pose> DecomposeHomography(const Mat3& homography) {
  const Eigenpairs gram = SymmetricEigenpairs(Mat3(homography.transpose() * homography));
  if (gram.values[0] <= 0) return {};
  const Mat3 H = homography / std::sqrt(gram.values[1]);
  const Mat3 V = gram.vectors;
  const double shrink = std::sqrt(std::max(0.0, 1 - gram.values[0] / gram.values[1]));
  const double stretch = std::sqrt(std::max(0.0, gram.values[2] / gram.values[1] - 1));
  if (shrink + stretch < 1e-6) return {};
  std::vector<Pose> poses;
  for (const double side : {1.0, -1.0}) {
    // H keeps the lengths of V.col(1) and of this vector, so the two span the scene's plane.
    const Vec3 in_plane = (shrink * V.col(2) + side * stretch * V.col(0)).normalized();
    const Mat3 R = RotationActingLike(H, V.col(1), in_plane);
    poses.push_back({Quat(R), ((H - R) * in_plane.cross(V.col(1))).normalized()});
  }
  return poses;
}

}  // namespace haltere
