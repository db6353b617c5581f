#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "haltere/geometry/pnp.h"
#include "haltere/geometry/relative_pose.h"
#include "haltere/geometry/triangulation.h"

#include "support/random_vector.h"

namespace haltere {
namespace {

Pose TrueRelativePose() { return {Exp(Vec3(0.1, -0.25, 0.05)), Vec3(0.8, 0.2, -0.3).normalized()}; }

// Either on a wall in front, or all around as a fisheye sees them.
std::vector<Vec3> PointsInA(bool planar) {
  std::mt19937 random(1);
  std::vector<Vec3> points(100);
  for (Vec3& point : points) {
    point = 2 * RandomVector(random);
    point = planar ? Vec3(point.x(), point.y(), 6 + 0.2 * point.x())
                   : Vec3(point + 4 * point.normalized());
  }
  return points;
}

Correspondences SeenFromBoth(const std::vector<Vec3>& points, double noise_rad, int outliers) {
  std::mt19937 random(2);
  Correspondences pairs;
  for (const Vec3& point : points) {
    const double error_rad = std::ssize(pairs) < outliers ? 0.1 : noise_rad;
    const Vec3 in_b = (TrueRelativePose() * point).normalized() + error_rad * RandomVector(random);
    pairs.push_back({point.normalized(), in_b.normalized()});
  }
  return pairs;
}

// To the nearest of the poses, whose translations may have either sign.
double DistanceToTruth(const std::vector<Pose>& poses) {
  double least = 1;
  for (const Pose& pose : poses) {
    least = std::min(least, pose.rotation.angularDistance(TrueRelativePose().rotation) +
                                pose.position.cross(TrueRelativePose().position).norm());
  }
  return least;
}

TEST(TwoViews, EssentialMatrixGivesThePose) {
  const Correspondences pairs = SeenFromBoth(PointsInA(false), 0, 0);
  EXPECT_LT(DistanceToTruth(DecomposeEssentialMatrix(FitEssentialMatrix(pairs))), 1e-7);
}

TEST(TwoViews, HomographyGivesThePoseOverAPlane) {
  const Correspondences pairs = SeenFromBoth(PointsInA(true), 0, 0);
  EXPECT_LT(DistanceToTruth(DecomposeHomography(FitHomography(pairs))), 1e-7);
}

TEST(TwoViews, RelativePoseSurvivesOutliersAndAWrongHint) {
  for (const bool planar : {false, true}) {
    const std::vector<Pose> poses =
        FindRelativePoses(SeenFromBoth(PointsInA(planar), 5e-4, 20), 1e-3, Exp(Vec3(1, 1, 0)));
    ASSERT_FALSE(poses.empty());
    // Two views cannot tell a plane's two explanations apart.
    EXPECT_LE(poses.size(), planar ? 2 : 1);
    EXPECT_TRUE(std::ranges::any_of(poses, [](const Pose& pose) {
      return pose.Minus(TrueRelativePose()).norm() < 0.02;
    })) << planar;
  }
}

TEST(TwoViews, RotationHasNoParallax) {
  Correspondences pairs = SeenFromBoth(PointsInA(false), 0, 0);
  EXPECT_GT(MedianParallax(pairs), 0.05);
  for (Correspondence& pair : pairs) pair.b = TrueRelativePose().rotation * pair.a;
  EXPECT_LT(MedianParallax(pairs), 1e-9);
}

TEST(Triangulation, FindsTheDepthAndParallax) {
  const Vec3 point(0, 0, -10);
  std::vector<Ray> rays;
  for (const Vec3& origin : {Vec3(0, 0, 0), Vec3(0.1, 0, 0), Vec3(0, 0.2, 0)}) {
    rays.push_back({origin, (point - origin).normalized()});
  }
  EXPECT_NEAR(Triangulate(rays).inverse_depth, 0.1, 1e-12);
  EXPECT_NEAR(Triangulate(rays).parallax_rad, 0.02, 1e-5);
  EXPECT_EQ(Triangulate(std::span(rays).first(1)).parallax_rad, 0);
}

TEST(Pnp, FindsThePoseDespiteOutliers) {
  const std::vector<Vec3> points = PointsInA(false);
  const Correspondences pairs = SeenFromBoth(points, 5e-4, 25);
  std::vector<SeenPoint> seen;
  for (std::size_t i = 0; i < points.size(); ++i) {
    seen.push_back({points[i], {pairs[i].b, 400 * TangentBasis(pairs[i].b).transpose()}});
  }
  const Pose T_a_b = SolvePnp(seen, Pose{}).value_or(Pose{});
  EXPECT_LT(T_a_b.Minus(TrueRelativePose().Inverse()).norm(), 3e-3);
  seen.resize(20);  // Only outliers are left.
  EXPECT_FALSE(SolvePnp(seen, Pose{}));
}

}  // namespace

}  // namespace haltere
