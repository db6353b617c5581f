#include "haltere/estimator/map_covariance.h"

namespace haltere {
namespace {

// How a pose moves when it is turned about the vertical through a point `lever` behind it.
Vec6 SwingByYaw(const Vec3& lever) {
  return (Vec6() << Vec3::UnitZ().cross(lever), Vec3::UnitZ()).finished();
}

}  // namespace

Mat6 CovarianceFromOrigin(const Mat<12>& joint, const Vec3& lever) {
  Eigen::Matrix<double, 6, 12> jacobian = Eigen::Matrix<double, 6, 12>::Identity();
  jacobian.block<3, 3>(0, 6) = -Mat3::Identity();
  jacobian.rightCols<1>() = -SwingByYaw(lever);
  return jacobian.lazyProduct(joint).eval().lazyProduct(jacobian.transpose());
}

Mat6 CovarianceOfPlace(const Vec3& variances, const Vec3& lever) {
  const Vec6 swing = SwingByYaw(lever);
  Mat6 covariance = variances[UncertainPlacement::kYaw] * swing * swing.transpose();
  covariance.topLeftCorner<3, 3>() +=
      variances[UncertainPlacement::kPosition] * Mat3::Identity() +
      variances[UncertainPlacement::kScale] * lever * lever.transpose();
  return covariance;
}

Mat6 CovarianceInMap(const Placement& T_map_odom, const Mat6& in_odom) {
  const Mat3 R_map_odom = T_map_odom.rotation().toRotationMatrix();
  Mat6 jacobian;
  jacobian << std::exp(T_map_odom.log_scale) * R_map_odom, Mat3::Zero(), Mat3::Zero(), R_map_odom;
  return jacobian * in_odom * jacobian.transpose();
}

}  // namespace haltere
