#include "apps/program_fixture.h"

namespace haltere {
namespace {

using testing::HasSubstr;

class CalibrateTest : public ProgramTest {
 protected:
  void SimulateWithoutCalibration(const Words& settings) const {
    Simulate(settings);
    for (const char* sensor : {"cam0", "imu0"})
      std::filesystem::remove(folder / "sequence/mav0" / sensor / "sensor.yaml");
  }

  ProcessResult Calibrate(const Words& more = {}) const {
    return Haltere(Join({"calibrate", folder / "sequence", "--out", folder / "rig"}, more));
  }
};

TEST_F(CalibrateTest, ARunPointsToItAndThenRunsWithItsFile) {
  SimulateWithoutCalibration(
      {"duration_s=12", "output=images", "frame_rate_hz=10", "time_offset_s=0.02"});
  ExpectFailure(TryRun("out"), 2, "haltere calibrate");
  const ProcessResult result = Calibrate({"--lens", "radtan"});
  ASSERT_EQ(result.exit_code, 0) << result.errors;
  EXPECT_THAT(result.errors, HasSubstr("%  tracking"));
  const auto values = nlohmann::json::parse(folder.Read("rig/calibration.json")).at("values");
  EXPECT_NEAR(values.at("cam0.focal_length").at("value"), 458.6, 3);
  EXPECT_NEAR(values.at("time_offset").at("value"), 20, 1);
  EXPECT_THAT(folder.Read("rig/report.html"), HasSubstr("\"residuals\""));
  RunTo("out", {"--calib", folder / "rig/calibration.yaml"});
  EXPECT_LT(Summary("out").at("errors").at("ate_m").at("rmse"), 0.03);
}

TEST_F(CalibrateTest, RestGetsAdviceAndNoFile) {
  SimulateWithoutCalibration({"duration_s=5", "motion=rest"});
  ExpectFailure(Calibrate(), 3, "turn the rig");
  EXPECT_FALSE(std::filesystem::exists(folder / "rig/calibration.yaml"));
  EXPECT_THAT(folder.Read("rig/report.html"), HasSubstr("hardly turns"));
  ExpectFailure(Calibrate({"--lens", "wide"}), 2, "--lens must be radtan");
}

}  // namespace
}  // namespace haltere
