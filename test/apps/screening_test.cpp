#include <sstream>

#include "apps/program_fixture.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class ScreeningTest : public ProgramTest {
 protected:
  void SimulateFaults() const {
    Simulate({"duration_s=9", "tracks.count=80", "tracks.outlier_ratio=0.05", "motion=stop",
              "pause.start_s=6", "pause.duration_s=2", "imu.held.start_s=4",
              "imu.held.duration_s=0.5"});
  }

  /// Of each frame in health.csv: how many tracks were withheld, their noise, and the rest.
  Words VerdictsIn(const std::string& out) const {
    Words verdicts;
    std::istringstream rows(folder.Read(out + "/health.csv"));
    for (std::string row; std::getline(rows, row);) {
      Words fields;
      std::istringstream stream(row);
      for (std::string field; std::getline(stream, field, ',');) fields.push_back(field);
      verdicts.push_back(fields.at(4) + ' ' + fields.at(5) + ' ' + fields.at(8));
    }
    return verdicts;
  }
};

TEST_F(ScreeningTest, AReplayRepeatsItsOwnRunAndGivesAnotherBackEndTheSameMeasurements) {
  SimulateFaults();
  // Without that switch, only the tracks can tell that the IMU is stuck.
  const auto run = [&](const std::string& out, const Words& more) {
    return RunTo(out, Join(more, {"sensors.imu_faults=false"}));
  };
  const std::string window = run("window", {"write_screening=true"});
  const std::string screening = folder.Read("window/screening.jsonl");
  for (const char* part : {"imu_miss", "rest_sigma_mps"}) EXPECT_THAT(screening, HasSubstr(part));
  EXPECT_EQ(run("plain", {}), window);
  EXPECT_EQ(run("again", {"--screening", folder / "window"}), window);

  const std::string own = run("own", {"backend=filter"});
  EXPECT_NE(run("replayed", {"backend=filter", "--screening", folder / "window"}), own);
  EXPECT_LT(Summary("replayed").at("errors").at("ate_m").at("rmse"), 0.05);
  EXPECT_THAT(Summary("replayed").at("warnings").get<Words>(),
              testing::Contains(HasSubstr("own prediction")));
  EXPECT_NE(VerdictsIn("own"), VerdictsIn("window"));
  const Words recorded = VerdictsIn("window");
  const Words replayed = VerdictsIn("replayed");
  ASSERT_EQ(replayed.size(), recorded.size());
  // The frame of the start has the noise that each back end found for itself.
  const auto started = static_cast<int>(recorded.size()) - LineCount(window) + 1;
  EXPECT_EQ(Words(replayed.begin() + started, replayed.end()),
            Words(recorded.begin() + started, recorded.end()));
}

TEST_F(ScreeningTest, ASweepSharesOneAmongVariantsWithTheSameSensorSettings) {
  SimulateFaults();
  const std::string sweep =
      "sequences: [sequence]\nvariants:\n  window: default\n  filter: filter\n  unchecked: "
      "{sensors.track_check: false}\n";
  ASSERT_EQ(
      Haltere({"sweep", folder.Write("shared.yaml", sweep), "--out", folder / "shared"}).exit_code,
      0);
  ASSERT_EQ(Haltere({"sweep", folder.Write("own.yaml", sweep + "screening: own\n"), "--out",
                     folder / "own"})
                .exit_code,
            0);
  const auto trajectory = [&](const std::string& out, const std::string& variant) {
    return folder.Read(out + "/runs/sequence/" + variant + "/trajectory.tum");
  };
  EXPECT_EQ(trajectory("shared", "window"), trajectory("own", "window"));
  EXPECT_EQ(trajectory("shared", "unchecked"), trajectory("own", "unchecked"));
  EXPECT_EQ(trajectory("own", "filter"), RunTo("plain", {"backend=filter"}));
  EXPECT_EQ(
      trajectory("shared", "filter"),
      RunTo("replayed", {"backend=filter", "--screening", folder / "shared/runs/sequence/window"}));
  EXPECT_NE(trajectory("shared", "filter"), trajectory("own", "filter"));
  ExpectFailure(Haltere({"sweep", folder.Write("bad.yaml", sweep + "screening: mine\n"), "--out",
                         folder / "bad"}),
                2, "bad.yaml:6");
}

TEST_F(ScreeningTest, ADamagedFileIsRefusedAndAnotherRecordingsIsNamed) {
  Simulate({"duration_s=3"});
  const std::string row =
      R"({"stamp_ns":1,"imu_noise":[1,1,1,1,0],"withheld":[],"repeated":false,"pixel_sigma_px":)";
  const auto run_with = [&](const std::string& text) {
    return TryRun("out",
                  {"--screening", folder.Write("mine.jsonl", "{\"format_version\":1}\n" + text)});
  };
  ExpectFailure(run_with(row), 2, "mine.jsonl:2: is no JSON object");
  ExpectFailure(run_with(row + "0}"), 2, "mine.jsonl:2: each noise must be positive");
  ExpectFailure(run_with(row + "\"a\"}"), 2, "mine.jsonl:2: ");
  ExpectFailure(run_with("{\"format_version\":1e26}"), 2, "is no whole number");
  ExpectFailure(run_with("{\"format_version\":2}"), 2, "upgrade Haltere");
  EXPECT_FALSE(exists(folder / "out"));
  ExpectFailure(run_with(row + "1}"), 0, "the replayed screening lacks");
}

TEST_F(ProgramTest, ARunRecordsTheSettingsThatTookEffectAndNotesThoseThatDidNot) {
  Simulate({"duration_s=3"});
  const ProcessResult result = TryRun(
      "out", {"window.imu_fault_check=false", "filter.clones=5", "threads=3", "smooth=true"});
  EXPECT_THAT(result.output, HasSubstr("filter.clones=5 does nothing in this run"));
  EXPECT_THAT(Summary("out").at("notes").get<Words>(),
              ElementsAre(HasSubstr("sensors.imu_check is off"), HasSubstr("filter.clones=5")));
  EXPECT_THAT(folder.Read("out/config.yaml"), HasSubstr("\nsensors.imu_check: false\n"));
  EXPECT_EQ(RunTo("again", {"--config", folder / "out/config.yaml"}),
            folder.Read("out/trajectory.tum"));
  EXPECT_EQ(LineCount(folder.Read("out/states_smoothed.csv")),
            LineCount(folder.Read("out/trajectory_smoothed.tum")) + 1);
  RunTo("recalibrated", {"--calib", folder / "out/calibration_smoothed.yaml"});
}

TEST_F(ProgramTest, TheFixedCalibrationPresetChangesNothingOfAWrongCalibration) {
  Simulate({"duration_s=8", "tracks.count=80", "time_offset_s=0.004",
            "calibration_error.focal_share=0.03", "calibration_error.rotation_deg=0.5"});
  TryRun("given", {"duration_s=0.1"});
  RunTo("fixed", {"--config", "fixed-calibration"});
  RunTo("estimated");
  EXPECT_EQ(folder.Read("fixed/calibration.yaml"), folder.Read("given/calibration.yaml"));
  EXPECT_NE(folder.Read("estimated/calibration.yaml"), folder.Read("given/calibration.yaml"));
}

}  // namespace
}  // namespace haltere
