#include "haltere/evaluation/nees.h"

#include "haltere/evaluation/alignment.h"

namespace haltere {

std::optional<double> NormalizedSquare(const Vec3& error, const Mat3& covariance) {
  const bool positive_definite = covariance(0, 0) > 0 &&
                                 covariance.topLeftCorner<2, 2>().determinant() > 0 &&
                                 covariance.determinant() > 0;
  if (!positive_definite) return std::nullopt;
  return error.dot(covariance.inverse() * error);
}

void NeesAverage::Add(const PosePair& pair, const Mat6& covariance) {
  if (!T_estimate_reference_) {
    T_estimate_reference_ = MatchPositionAndYaw(pair.estimate, pair.reference);
    return;
  }
  const Vec6 error = (*T_estimate_reference_ * pair.reference).Minus(pair.estimate);
  const auto position = NormalizedSquare(error.head<3>(), covariance.topLeftCorner<3, 3>());
  const auto orientation = NormalizedSquare(error.tail<3>(), covariance.bottomRightCorner<3, 3>());
  if (!position || !orientation) return;
  sum_.position += *position;
  sum_.orientation += *orientation;
  ++count_;
}

std::optional<Nees> NeesAverage::Mean() const {
  if (count_ == 0) return std::nullopt;
  return Nees{sum_.position / count_, sum_.orientation / count_};
}

}  // namespace haltere
