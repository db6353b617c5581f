#include <thread>

#include "haltere/apps/output/output_lock.h"

#include "apps/sweep_fixture.h"

namespace haltere {
namespace {

using testing::HasSubstr;

class SafeResults : public SweepTest {
 protected:
  void SimulateShort(const Words& more = {}) const {
    Simulate(Join({"duration_s=1.2", "stereo=true", "tracks.count=40"}, more));
  }

  bool Has(const std::string& name) const { return exists(folder / name); }

  /// Sends the signal once `name` is there.
  ProcessResult SignalAt(const std::string& name, int signal, const Words& words) const {
    Process process(Join({HALTERE_PROGRAM}, words));
    for (int tries = 0; tries < 60'000 && !Has(name); ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    process.Signal(signal);
    return process.Wait();
  }

  Words HiddenFiles(const std::string& below) const {
    Words names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / below)) {
      const std::string name = entry.path().filename();
      if (name.starts_with('.') || name.ends_with(".partial")) names.push_back(name);
    }
    return names;
  }
};

TEST_F(SafeResults, NoCommandReplacesTheUsersCalibrationOrSettings) {
  SimulateShort();
  const std::string rig = folder.Read("sequence/mav0/true_calibration.yaml");
  for (const std::string name : {"calibration.yaml", "camchain.yaml"}) {
    const std::filesystem::path file = folder.Write("rig/" + name, rig);
    for (const char* command : {"run", "calibrate"}) {
      ExpectFailure(
          Haltere({command, folder / "sequence", "--calib", file, "--out", folder / "rig"}), 2,
          name + ": would be replaced");
    }
    EXPECT_EQ(folder.Read(file), rig);
    remove(file);
  }
  ExpectFailure(TryRun("rig", {"--config", folder.Write("rig/config.yaml", "threads: 1")}), 2,
                "config.yaml: would be replaced");
}

TEST_F(SafeResults, ARunRepeatsFromItsOwnFilesAndKeepsThoseThatWereEdited) {
  SimulateShort();
  RunTo("out");
  const Words own = {"--config", folder / "out/config.yaml", "--calib",
                     folder / "out/calibration.yaml"};
  RunTo("out", own);
  create_directory(folder / "out/earlier-run");
  rename(folder / "out/config.yaml", folder / "out/earlier-run/config.yaml");
  EXPECT_THAT(TryRun("out", own).errors, HasSubstr("config.yaml was set aside"));
  EXPECT_FALSE(Has("out/config.kept-1.yaml") || Has("out/calibration.kept-1.yaml"));
  folder.Write("out/config.yaml", "cameras: mono  # Why\n");
  EXPECT_THAT(TryRun("out", own).errors, HasSubstr("a copy is kept"));
  EXPECT_EQ(Summary("out").at("cameras"), 1);
  EXPECT_EQ(folder.Read("out/config.kept-1.yaml"), "cameras: mono  # Why\n");
}

TEST_F(SafeResults, TheLastSuccessOutlastsFailuresInterruptionsAndKills) {
  SimulateShort();
  const std::string first = RunTo("out", {"smooth=true"});
  const Words blind = {"cameras=mono", "duration_s=0.1"};
  const Words own = {"--calib", folder / "out/calibration_smoothed.yaml"};
  ExpectFailure(TryRun("out", Join(own, blind)), 3, "never initialized");
  EXPECT_EQ(Summary("out").at("status"), "not_initialized");

  SimulateShort({"duration_s=300"});
  const Words run = {"run", folder / "sequence", "--out", folder / "out"};
  EXPECT_EQ(
      SignalAt("out/observations.csv", SIGINT, Join(run, {"write_observations=true"})).exit_code,
      130);
  EXPECT_EQ(Summary("out").at("status"), "interrupted");
  SignalAt("out/tracks/mav0/cam0/tracks.csv", SIGKILL, Join(run, {"write_tracks=true"}));
  EXPECT_EQ(Summary("out").at("status"), "running");
  EXPECT_FALSE(Has("out/observations.csv"));
  EXPECT_EQ(folder.Read("out/earlier-run/trajectory.tum"), first);

  RunTo("out", Join(own, {"duration_s=1"}));
  EXPECT_FALSE(Has("out/tracks") || Has("out/earlier-run") || Has("out/failed-run"));
  EXPECT_THAT(HiddenFiles("out"), testing::IsEmpty());
}

TEST_F(SafeResults, TracksGoWithTheirRunUnlessTheyAreReadOrTheUsers) {
  SimulateShort();
  RunTo("out", {"write_tracks=true"});
  RunTo("out", {}, "out/tracks");
  EXPECT_TRUE(Has("out/tracks/mav0/cam0/tracks.csv"));
  RunTo("out");
  EXPECT_FALSE(Has("out/tracks"));
  copy(folder / "sequence", folder / "out/tracks", std::filesystem::copy_options::recursive);
  RunTo("out");
  ExpectFailure(TryRun("out", {"write_tracks=true"}), 2, "would be replaced");
  EXPECT_TRUE(Has("out/tracks/mav0/cam0/tracks.csv"));
}

TEST_F(SafeResults, EveryCommandRefusesAFolderInUse) {
  SimulateShort({"output=images", "frame_rate_hz=5"});
  RunTo("result");
  const std::string sequence = folder / "sequence";
  const std::string sweep = folder.Write("sweep.yaml", kShortFlight);
  const OutputLock lock = OutputLock::OnFolder(folder / "out");
  for (const Words& words : std::vector<Words>{{"run", sequence},
                                               {"calibrate", sequence},
                                               {"compare", sequence},
                                               {"sweep", sweep},
                                               {"sweep", sweep, "--job", "1"},
                                               {"sweep", sweep, "--collect"},
                                               {"simulate"},
                                               {"import", folder.Write("a.bag", "")},
                                               {"export", folder / "result", "--format=colmap"}})
    ExpectFailure(Haltere(Join(words, {"--out", folder / "out"})), 2, "another command is writing");
  EXPECT_TRUE(is_empty(folder / "out"));
}

TEST_F(SafeResults, OneCommandsResultIsNotReplacedByAnothers) {
  SimulateShort();
  folder.Write("sweep.yaml", "sequences: [sequence]");
  RunTo("run");
  ExpectFailure(RunProcess(Command("run")), 2, "report.html: would be replaced");
  ExpectFailure(Haltere({"calibrate", folder / "sequence", "--out", folder / "run"}), 2,
                "would be replaced");
  Sweep("sweep");
  ExpectFailure(TryRun("sweep"), 2, "report.html: would be replaced");
  EXPECT_THAT(HiddenFiles("sweep"), testing::ElementsAre(".written"));
}

TEST_F(SafeResults, ASweepReplacesItsTablesTogether) {
  folder.Write("sweep.yaml", std::string(kShortFlight) + "variants: {a: default, b: filter}");
  Sweep("out");
  const std::string table = folder.Read("out/results.csv");
  folder.Write("sweep.yaml", std::string(kShortFlight) + "variants: {a: default}");
  ExpectFailure(RunProcess(Join({"prlimit", "--fsize=8000"}, Command("out", {"--collect"}))), 2,
                "cannot write");
  EXPECT_EQ(folder.Read("out/results.csv"), table);
}

TEST_F(SafeResults, AJobThatIsDoneAgainKeepsTheUsersFilesWhateverItsName) {
  SimulateShort();
  rename(folder / "sequence", folder / "caf\xe9\n");
  const Words compare = {"compare", folder / "caf\xe9\n", "--out", folder / "out"};
  ASSERT_EQ(Haltere(compare).exit_code, 0);
  const std::filesystem::path job =
      std::filesystem::directory_iterator(folder / "out/runs")->path() / "window";
  const std::filesystem::path mine = folder.Write(job / "mine.yaml", "window.keyframes: 5");
  EXPECT_EQ(Haltere(Join(compare, {"--config", mine})).exit_code, 0);
  EXPECT_THAT(folder.Read(job / "config.yaml"), HasSubstr("window.keyframes: 5"));
  EXPECT_TRUE(exists(mine));
}

TEST_F(SafeResults, AFailedCalibrationLeavesTheEarlierOneInEarlierRun) {
  Simulate({"duration_s=5", "motion=rest"});
  const std::string rig = folder.Read("sequence/mav0/true_calibration.yaml");
  folder.Write("rig/calibration.json", R"({"format_version": 1, "status": "ok"})");
  const Words again = {"calibrate", folder / "sequence",
                       "--calib",   folder.Write("rig/calibration.yaml", rig),
                       "--out",     folder / "rig"};
  for (int i = 0; i < 2; ++i) {
    ExpectFailure(Haltere(again), 3, "turn the rig");
    EXPECT_FALSE(Has("rig/calibration.yaml"));
    EXPECT_EQ(folder.Read("rig/earlier-run/calibration.yaml"), rig);
  }
}

TEST_F(SafeResults, ASimulationIsReplacedWholeAndSparesTheUsersFiles) {
  SimulateShort({"cloud=coloured", "cloud_spacing_m=1"});
  const std::string imu = folder.Read("sequence/mav0/imu0/data.csv");
  const Words simulate = {"simulate", "--out", folder / "sequence", "seed=2"};
  ExpectFailure(RunProcess(Join({"prlimit", "--fsize=9000", HALTERE_PROGRAM}, simulate)), 2,
                "cannot write");
  SignalAt("sequence/.haltere.partial/draft/mav0", SIGKILL, Join(simulate, {"output=images"}));
  EXPECT_EQ(folder.Read("sequence/mav0/imu0/data.csv"), imu);

  const std::string rig = folder.Read("sequence/mav0/true_calibration.yaml");
  ExpectFailure(
      Haltere(Join(simulate, {"--calib", folder.Write("sequence/mav0/cam0/mine.yaml", rig)})), 2,
      "mine.yaml: would be replaced");
  SimulateShort({"--calib", folder.Write("sequence/mav0/mine.yaml", rig)});
  EXPECT_FALSE(Has("sequence/cloud.ply"));
  folder.Write("sequence/cloud.ply", "ply\nformat ascii 1.0\n");
  SimulateShort({"--calib", folder / "sequence/mav0/true_calibration.yaml"});
  ExpectFailure(Haltere(Join(simulate, {"cloud=coloured"})), 2, "cloud.ply: exists");
  EXPECT_TRUE(Has("sequence/mav0/mine.yaml") && Has("sequence/cloud.ply"));
  EXPECT_THAT(HiddenFiles("sequence"), testing::IsEmpty());
}

TEST_F(SafeResults, AnOversizedSimulationIsRefusedBeforeItBegins) {
  const Words simulate = {"simulate", "--out", folder / "out"};
  const Words longest = Join(simulate, {"duration_s=10000", "frame_rate_hz=200", "views=8"});
  ExpectFailure(Haltere(Join(simulate, {"cloud=coloured", "world_scale=100"})), 2, "points");
  ExpectFailure(Haltere(Join(longest, {"tracks.count=5000"})), 2, "observations");
  ExpectFailure(Haltere(Join(longest, {"output=images"})), 2, "pixels");
  SimulateShort();
  std::string rig = folder.Read("sequence/mav0/true_calibration.yaml");
  const std::size_t start = rig.find("resolution");
  rig.replace(start, rig.find('\n', start) - start, "resolution: [9000, 9000]");
  ExpectFailure(
      Haltere(Join(simulate, {"output=images", "--calib", folder.Write("big.yaml", rig)})), 2,
      "9000");
  ExpectRejected("sequences:\n s: {simulate: {cloud: coloured, world_scale: 100}}",
                 "sweep.yaml:2: this simulation would have about");
}

}  // namespace
}  // namespace haltere
