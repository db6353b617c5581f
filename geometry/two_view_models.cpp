#include "haltere/geometry/two_view_models.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/numerics.h"

namespace haltere {
namespace {

// Adds the equation left' M right = 0 to the normal matrix of M's nine entries.
void AddBilinearEquation(const Vec3& left, const Vec3& right, Mat<9>& normal) {
  const Mat3 outer = left * right.transpose();
  const Eigen::Map<const Vec<9>> row(outer.data());
  normal += row.lazyProduct(row.transpose());
}

Mat3 NullMatrix(const Mat<9>& normal) { return Mat3(SymmetricEigenpairs(normal).vectors.data()); }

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

Mat3 FitEssentialMatrix(const Correspondences& pairs) {
  Mat<9> normal = Mat<9>::Zero();
  for (const Correspondence& pair : pairs) AddBilinearEquation(pair.b, pair.a, normal);
  return NullMatrix(normal);
}

double EpipolarError(const Mat3& essential, const Correspondence& pair) {
  const Vec3 normal_b = essential * pair.a;
  const Vec3 normal_a = essential.transpose() * pair.b;
  return pair.b.dot(normal_b) / std::sqrt(normal_a.squaredNorm() + normal_b.squaredNorm() + 1e-18);
}

std::vector<Pose> DecomposeEssentialMatrix(const Mat3& essential) {
  const Mat3 V = SymmetricEigenpairs(Mat3(essential.transpose() * essential)).vectors;
  const Vec3 t = (essential * V.col(2)).cross(essential * V.col(1)).normalized();
  // Across the baseline, E is R followed by a quarter turn about t, one way or the other.
  const Quat turned(RotationActingLike(essential, V.col(2), V.col(1)));
  const Quat quarter_turn = Exp(t * (std::numbers::pi / 2));
  return {{quarter_turn * turned, t}, {quarter_turn.conjugate() * turned, t}};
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

double TransferError(const Mat3& homography, const Correspondence& pair) {
  return ((homography * pair.a).normalized() - pair.b).norm();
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
