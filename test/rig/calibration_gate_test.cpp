#include "haltere/rig/calibration_gate.h"

#include <gtest/gtest.h>

#include "haltere/rig/corrected_rig.h"

namespace haltere {
namespace {

constexpr int kOffset = GeometryAt::kTimeOffset;

class Gate : public testing::Test {
 protected:
  // One measurement of the time offset, as a filter takes it: what is estimated of it is
  // marginalized.
  CorrectionEvidence Evidence(double offset_s, double sigma_s) const {
    CorrectionEvidence evidence(rig.layout().size());
    evidence.dependence.setIdentity(NavState::kSize + rig.layout().size(), rig.layout().size());
    evidence.information(kOffset, kOffset) = 1 / (sigma_s * sigma_s);
    evidence.gradient[kOffset] = -offset_s / (sigma_s * sigma_s);
    if (gate.IsEstimated(kOffset))
      evidence.Marginalize(evidence.Fit({kOffset}, gate.prior_sigmas()).value_or(CorrectionFit()));
    return evidence;
  }

  void WeighAt(double t_s) {
    gate.Weigh(Evidence(0, 1), Correction::Zero(rig.layout().size()), ToNanoseconds(t_s));
  }

  CorrectedRig rig{Calibration{.cameras = {{CameraModel(Lens::kRadialTangential, 752, 480,
                                                        {460, 460, 376, 240}, {0, 0, 0, 0})}}}};
  CalibrationGate gate{{}, rig};
};

TEST_F(Gate, TakesACorrectionBackOnlyWhenLaterDataRefuteIt) {
  WeighAt(0);
  ASSERT_TRUE(gate.EstimateContradicted(Evidence(0.01, 1e-4)));
  ASSERT_TRUE(gate.IsEstimated(kOffset));
  WeighAt(10);
  EXPECT_FALSE(gate.FixRefuted(Evidence(0.01, 2e-5)));
  EXPECT_FALSE(gate.FixRefuted(Evidence(0, 0.01)));

  CorrectionEvidence evidence = Evidence(1e-5, 2e-5);
  const CorrectionFit undo = gate.FixRefuted(evidence).value_or(CorrectionFit());
  ASSERT_FALSE(gate.IsEstimated(kOffset));
  EXPECT_TRUE(gate.estimated_groups().empty());
  // The undoing restores the evidence, and takes the estimate and its variance back to zero.
  EXPECT_NEAR(evidence.dependence.row(kOffset)(undo.indices).dot(undo.step), -1e-5, 1e-9);
  EXPECT_NEAR(evidence.CovarianceFrom(undo, 1)(0, 0) / (2e-5 * 2e-5), -1, 1e-3);
  evidence.Marginalize(undo);
  EXPECT_TRUE(evidence.information.isApprox(Evidence(1e-5, 2e-5).information, 1e-3));
  EXPECT_TRUE(gate.EstimateContradicted(Evidence(0.01, 1e-4)));
}

// The data ask for a slight rotation within the pair, and for a shift of the first principal point
// that the second camera may have to follow by a rotation.
bool FreesPrincipalPoint(double rotation_rad_per_px) {
  const CameraModel lens(Lens::kRadialTangential, 752, 480, {460, 460, 376, 240}, {0, 0, 0, 0});
  const CorrectedRig pair(
      Calibration{.cameras = {{lens}, {lens, Pose{Quat::Identity(), {0.5, 0, 0}}}}});
  const int size = pair.layout().size();
  const int rotation = RigLayout::Relative(1).start + 4;
  const int cx = pair.layout().Lens(0).start + 2;
  CorrectionEvidence evidence(size);
  evidence.dependence.setZero(NavState::kSize + size, size);
  evidence.dependence.bottomRows(size).setIdentity();
  const auto measure = [&](const Correction& jacobian, double value, double sigma) {
    evidence.information += jacobian * jacobian.transpose() / (sigma * sigma);
    evidence.gradient -= jacobian * value / (sigma * sigma);
  };
  CalibrationGate gate({}, pair);
  const auto free_all_contradicted = [&] {
    while (const auto fit = gate.EstimateContradicted(evidence)) evidence.Marginalize(*fit);
  };
  measure(Correction::Unit(size, rotation) - rotation_rad_per_px * Correction::Unit(size, cx), 3e-4,
          1e-6);
  measure(Correction::Unit(size, rotation - 1), 3e-4, 1e-6);
  free_all_contradicted();
  EXPECT_TRUE(gate.IsEstimated(rotation));
  EXPECT_FALSE(gate.IsEstimated(cx));
  measure(Correction::Unit(size, cx), 13, 0.15);
  free_all_contradicted();
  return gate.IsEstimated(cx);
}

TEST(PairGate, FreesNoLensThatWouldTurnAWellRectifiedPair) {
  EXPECT_TRUE(FreesPrincipalPoint(0));
  EXPECT_FALSE(FreesPrincipalPoint(1.0 / 460));
}

}  // namespace
}  // namespace haltere
