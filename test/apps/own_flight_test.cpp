#include "apps/program_fixture.h"

namespace haltere {
namespace {

using testing::HasSubstr;

class OwnFlightTest : public ProgramTest {
 protected:
  void SetUp() override {
    Simulate({"duration_s=6", "seed=3", "stereo=true", "lens=equidistant", "random_mounting=true",
              "time_offset_s=0.05", "imu.gyro_density=0.0004", "imu.gain_error=0.02"});
    std::filesystem::rename(folder / "sequence", folder / "flown");
  }

  ProcessResult TrySimulate(const Words& words) const {
    return Haltere(Join({"simulate", "--out", folder / "sequence"}, words));
  }

  double AteOf(const std::string& out) const {
    return Summary(out).at("errors").at("ate_m").at("rmse");
  }

  const std::string trajectory = "trajectory=" + (folder / "flown").string();
  const std::string calib = folder / "flown/mav0/true_calibration.yaml";
};

TEST_F(OwnFlightTest, TheGivenRigFliesTheGivenPathAndIsEstimatedWell) {
  Simulate({trajectory, "--calib", calib});
  const std::string truth = "/mav0/state_groundtruth_estimate0/data.csv";
  const ProcessResult compared = Haltere(
      {"eval", folder / ("sequence" + truth), folder / "flown", "--align", "none", "--json"});
  const nlohmann::json errors = nlohmann::json::parse(compared.output);
  EXPECT_LT(errors.at("ate_m").at("max"), 1e-3);
  EXPECT_LT(errors.at("ate_deg").at("max"), 0.05);
  EXPECT_GE(errors.at("poses"), 1201);
  const std::string rows = folder.Read("sequence" + truth);
  EXPECT_EQ(std::ranges::count(rows, ','), 16 * LineCount(rows));  // Velocity and biases too.
  EXPECT_THAT(folder.Read("sequence/mav0/cam1/sensor.yaml"),
              testing::AllOf(HasSubstr("equidistant"), HasSubstr("timeshift_cam_imu: 0.05")));
  EXPECT_THAT(folder.Read("sequence/mav0/imu0/sensor.yaml"), HasSubstr("0.0004"));
  RunTo("out");
  EXPECT_LT(AteOf("out"), 0.01);
  EXPECT_THAT(Summary("out").at("warnings"), testing::IsEmpty());
}

TEST_F(OwnFlightTest, KeysOverrideTheFilesAndARigAloneLooksAhead) {
  Simulate({"calib=" + calib, "stereo=false", "imu.gyro_density=0.0002", "duration_s=5"});
  EXPECT_FALSE(std::filesystem::exists(folder / "sequence/mav0/cam1"));
  EXPECT_THAT(folder.Read("sequence/mav0/imu0/sensor.yaml"), HasSubstr("0.0002"));
  RunTo("out");
  EXPECT_LT(AteOf("out"), 0.05);
  EXPECT_THAT(TrySimulate({trajectory, "duration_s=2"}).output, HasSubstr("Wrote 40 frames"));
}

TEST_F(OwnFlightTest, WhatCannotBeSimulatedIsNamed) {
  ExpectFailure(TrySimulate({trajectory, "duration_s=9"}), 2, "the trajectory lasts 6");
  ExpectFailure(TrySimulate({trajectory, "motion=hover"}), 2, "motion does not go with trajectory");
  ExpectFailure(TrySimulate({"--calib", calib, "lens=fov"}), 2, "lens does not go with");
  const auto file = [&](const std::string& text) {
    return "trajectory=" + folder.Write("path.txt", text).string();
  };
  ExpectFailure(TrySimulate({file("1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 1\n")}), 2,
                "path.txt: a curve needs");
  ExpectFailure(TrySimulate({file("1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 1\n3 0 0 0 0 0 0 7\n")}), 2,
                "path.txt:3:");
  const std::string unnamed =
      file("1600000001.0,0,0,0,0,0,0,1\n1600000001.5,1,0,0,0,0,0,1\n1600000002.0,2,0,0,0,0,0,1\n");
  EXPECT_THAT(TrySimulate({unnamed}).errors, HasSubstr("taken as xyzw"));
  EXPECT_THAT(TrySimulate({unnamed, "trajectory_order=wxyz"}).errors,
              testing::Not(HasSubstr("taken as")));
}

TEST_F(OwnFlightTest, ASweepFliesItOverSeedsAndNoticesAChangedFile) {
  const std::string sweep = folder.Write("sweep.yaml", R"(
sequences:
  own:
    simulate: {trajectory: flown, duration_s: 2, calib: flown/mav0/true_calibration.yaml}
  beside:
    simulate: {trajectory: flown, duration_s: 2}
    calib: [flown/mav0/true_calibration.yaml]
seeds: [1, 2]
)");
  const auto run = [&] {
    const ProcessResult result =
        Haltere({"sweep", sweep, "--data", folder.path(), "--out", folder / "swept"});
    EXPECT_EQ(result.exit_code, 0) << result.errors;
    return result.errors;
  };
  EXPECT_THAT(run(), HasSubstr("4 to do"));
  EXPECT_THAT(folder.Read("swept/simulated/own.seed2/mav0/cam1/sensor.yaml"),
              HasSubstr("equidistant"));
  EXPECT_THAT(run(), HasSubstr("0 to do"));
  folder.Write(calib, folder.Read(calib) + "# Changed.\n");
  EXPECT_THAT(run(), HasSubstr("4 to do"));
}

}  // namespace
}  // namespace haltere
