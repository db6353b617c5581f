#include "apps/program_fixture.h"
#include "support/shared_data.h"

namespace haltere {
namespace {

using testing::HasSubstr;

TEST_F(ProgramTest, RunWritesEveryFileAndEvalAgreesWithItsSummary) {
  Simulate({"duration_s=5"});
  const ProcessResult run = TryRun("out");
  ASSERT_EQ(run.exit_code, 0) << run.errors;
  EXPECT_THAT(run.errors, testing::AllOf(HasSubstr("waiting: "), HasSubstr("100%")));
  EXPECT_THAT(run.output, testing::AllOf(HasSubstr("frames/s"), HasSubstr("ATE 0.0")));

  const nlohmann::json summary = Summary("out");
  EXPECT_EQ(summary.at("status"), "ok");
  EXPECT_EQ(summary.at("format_version"), 1);
  EXPECT_EQ(summary.at("poses"), LineCount(folder.Read("out/trajectory.tum")));
  EXPECT_EQ(summary.at("poses"), LineCount(folder.Read("out/states.csv")) - 1);
  EXPECT_GT(summary.at("time").at("stage_ms").at("estimate"), 0);
  EXPECT_GT(summary.at("peak_memory_mb"), 1);
  EXPECT_GT(summary.at("map_points"), 50);
  EXPECT_THAT(folder.Read("out/map.ply"), HasSubstr("vertex " + summary.at("map_points").dump()));
  EXPECT_FALSE(std::filesystem::exists(folder / "out/tracks"));

  nlohmann::json scored = nlohmann::json::parse(
      Haltere({"eval", folder / "out/states.csv", folder / "sequence", "--json"}).output);
  EXPECT_TRUE(scored.contains("nees_position"));
  scored.erase("format_version");
  EXPECT_EQ(scored, summary.at("errors"));
  EXPECT_THAT(
      Haltere({"eval", folder / "out/trajectory.tum", folder / "sequence", "--align=sim3"}).output,
      testing::AllOf(HasSubstr("sim3"), HasSubstr("RPE 1 s position")));
}

TEST_F(ProgramTest, ResultsDependNeitherOnThreadsNorOnWhetherTracksWereRecorded) {
  Simulate({"output=images", "stereo=true", "duration_s=1.5"});
  RunTo("one", {"threads=1", "write_tracks=true"});
  RunTo("many", {"threads=4"});
  for (const std::string file :
       {"/trajectory.tum", "/states.csv", "/map.ply", "/calibration.yaml"}) {
    EXPECT_TRUE(folder.Read("one" + file) == folder.Read("many" + file)) << file;
  }
  EXPECT_EQ(Summary("one").at("threads"), 1);
  EXPECT_EQ(Summary("one").at("cameras"), 2);
  EXPECT_EQ(RunTo("replay", {}, "one/tracks"), folder.Read("one/trajectory.tum"));
  EXPECT_EQ(Summary("replay").at("errors"), Summary("one").at("errors"));
}

TEST_F(ProgramTest, ACutRunIsAPrefixAndGroundTruthPlaysNoPart) {
  Simulate({"duration_s=4", "time_offset_s=0.01"});
  const std::string full = RunTo("full");
  const std::string cut = RunTo("cut", {"duration_s=3"});
  EXPECT_EQ(Summary("cut").at("frames"), 60);
  EXPECT_LT(cut.size(), full.size());
  EXPECT_THAT(full, testing::StartsWith(cut));

  std::filesystem::remove_all(folder / "sequence/mav0/state_groundtruth_estimate0");
  EXPECT_EQ(RunTo("blind", {}, "sequence/mav0"), full);
  EXPECT_FALSE(Summary("blind").contains("errors"));
}

TEST_F(ProgramTest, ItsOwnConfigRepeatsARunAndItsOwnCalibrationIsAccepted) {
  Simulate({"duration_s=4"});
  const std::string first = RunTo("first", {"start_s=0.5", "window.keyframes=8"});
  EXPECT_EQ(Summary("first").at("frames"), 70);
  EXPECT_EQ(RunTo("again", {"--config", folder / "first/config.yaml"}), first);
  EXPECT_EQ(Haltere({"config", "start_s=0.5", "window.keyframes=8"}).output,
            folder.Read("first/config.yaml"));

  std::filesystem::remove(folder / "sequence/mav0/cam0/sensor.yaml");
  std::filesystem::remove(folder / "sequence/mav0/imu0/sensor.yaml");
  ExpectFailure(TryRun("bare"), 2, "cam0/sensor.yaml: no such file; add it");
  RunTo("calibrated", {"--calib", folder / "first/calibration.yaml"});
  EXPECT_LT(Summary("calibrated").at("errors").at("ate_m").at("rmse"), 0.1);
}

TEST_F(ProgramTest, MonoNeverOpensCam1) {
  Simulate({"stereo=true", "duration_s=3"});
  folder.Write("sequence/mav0/cam1/tracks.csv", "1,broken\n");
  ExpectFailure(TryRun("stereo"), 2, "cam1/tracks.csv:1: expected 4 columns");
  RunTo("mono", {"--config", "mono"});
  EXPECT_EQ(Summary("mono").at("cameras"), 1);
}

class RealDataProgramTest : public ProgramTest {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedData())) GTEST_SKIP() << "no data in " << SharedData();
  }

  /// Checks a whole run with the defaults, and its ATE against the independent scorer's.
  void ExpectAteBelow(const std::string& name, double limit_m) const {
    RunTo("out", {}, SharedData() / name);
    const nlohmann::json summary = Summary("out");
    const double ate_m = summary.at("errors").at("ate_m").at("rmse");
    EXPECT_LT(ate_m, limit_m);
    EXPECT_GE(summary.at("poses"), 0.9 * summary.at("frames").get<int>());
    EXPECT_TRUE(summary.at("resets").empty());
    EXPECT_TRUE(summary.at("warnings").empty());

    if (RunProcess({"python3", "-c", "import numpy"}).exit_code != 0) GTEST_SKIP() << "needs numpy";
    const ProcessResult score = RunProcess({"python3", SharedData() / "../tools/score",
                                            SharedData() / name, folder / "out/trajectory.tum"});
    EXPECT_NEAR(nlohmann::json::parse(score.output).at("ate_m"), ate_m, 1e-4);
  }
};

TEST_F(RealDataProgramTest, MonoFlight) { ExpectAteBelow("euroc_mh05_flight", 0.16); }
TEST_F(RealDataProgramTest, HandHeldStereo) { ExpectAteBelow("euroc_mh01_stereo", 0.012); }
TEST_F(RealDataProgramTest, CleanCourseTracks) { ExpectAteBelow("course_clean", 0.05); }
TEST_F(RealDataProgramTest, NoisyCourseTracks) { ExpectAteBelow("course_noisy", 2); }

}  // namespace
}  // namespace haltere
