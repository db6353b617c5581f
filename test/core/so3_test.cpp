#include "haltere/core/so3.h"

#include "haltere/core/pose.h"

#include "support/numeric_jacobian.h"

namespace haltere {
namespace {

class So3AtAngle : public testing::TestWithParam<double> {
 protected:
  const Vec3 phi_ = GetParam() * Vec3(2, -3, 6) / 7;
};

TEST_P(So3AtAngle, LogInvertsExpForBothSignsOfTheQuaternion) {
  EXPECT_LT((Log(Exp(phi_)) - phi_).norm(), 1e-12);
  EXPECT_LT((Log(Quat(-Exp(phi_).coeffs())) - phi_).norm(), 1e-12);
}

TEST_P(So3AtAngle, RightJacobianAndItsInverse) {
  EXPECT_TRUE(MatchesCentralDifferences(RightJacobian(phi_), [&](const VecX& step) {
    return Log(Exp(phi_).conjugate() * Exp(phi_ + step));
  }));
  EXPECT_TRUE((RightJacobian(phi_) * InverseRightJacobian(phi_)).isIdentity(1e-9));
}

TEST_P(So3AtAngle, TwistAddsUpAboutZ) {
  EXPECT_NEAR(TwistAboutZ(Exp({0, 0, -0.3}) * Exp(phi_)), TwistAboutZ(Exp(phi_)) - 0.3, 1e-12);
}

TEST_P(So3AtAngle, PoseMinusInvertsPlus) {
  const Pose pose{Exp({0.3, 0.2, -1}), {1, 2, 3}};
  Vec6 step;
  step << 4, 5, 6, phi_;
  EXPECT_LT((pose.Plus(step).Minus(pose) - step).norm(), 1e-12);
  EXPECT_LT((pose * pose.Inverse()).Minus({}).norm(), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(Angles, So3AtAngle, testing::Values(0, 1e-10, 9e-5, 2e-4, 0.7, 3.1));

}  // namespace
}  // namespace haltere
