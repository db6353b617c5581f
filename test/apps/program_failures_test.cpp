#include <set>
#include <thread>

#include "apps/program_fixture.h"

namespace haltere {
namespace {

using testing::HasSubstr;

TEST_F(ProgramTest, EachCommandHasItsOwnHelp) {
  for (const std::string command : {"run", "eval", "simulate", "config", "check", "import-bag"}) {
    const ProcessResult help = Haltere({command, "--help"});
    EXPECT_EQ(help.exit_code, 0);
    EXPECT_THAT(help.output, testing::StartsWith("Usage: haltere " + command));
    EXPECT_THAT(help.output, HasSubstr("Example: haltere " + command));
    EXPECT_THAT(Haltere({"--help"}).output, HasSubstr("  " + command));
  }
  EXPECT_THAT(Haltere({"--version"}).output, testing::MatchesRegex("haltere [0-9.]+\n"));
}

TEST_F(ProgramTest, MisuseExitsWithTwoAndSaysWhy) {
  const std::string poses = folder.Write("a.tum", "1 0 0 0 0 0 0 1\n");
  const std::vector<std::pair<Words, std::string>> cases = {
      {{}, "no command given"},
      {{"fly"}, "unknown command 'fly'"},
      {{"run", "--out", "x"}, "SEQUENCE is missing"},
      {{"run", "x"}, "--out is missing"},
      {{"run", "x", "--out"}, "--out needs a value"},
      {{"run", "x", "--out=a", "--out=b"}, "more than once"},
      {{"run", "x", "y", "--out=a"}, "unexpected argument 'y'"},
      {{"run", "x", "--fast"}, "unknown flag '--fast'"},
      {{"run", "x", "--out=a", "--align=se3"}, "unknown flag '--align=se3'"},
      {{"config", "--v=much"}, "--v must be a whole number, not 'much'"},
      {{"config", "--flagfile", folder / "absent"}, "absent: cannot open"},
      {{"config", "--flagfile", folder.Write("flags", "# Mine\n--out=a\n")},
       "flags:2: unknown flag"},
      {{"run", "./x=y", "--out=a"}, "./x=y: no such folder"},
      {{"config", "thread=1"}, "the nearest is 'threads'"},
      {{"config", "cameras=three"}, "mono, stereo, or a list"},
      {{"simulate", "--out", folder / "s", "sed=1"}, "the nearest is 'seed'"},
      {{"eval", poses, poses, "--align", "best"}, "se3, sim3, posyaw or none"},
      {{"eval", poses, poses}, "a.tum runs from 1.000000000 to 1.000000000 s"},
      {{"eval", poses, folder / "absent"}, "absent: cannot open"}};
  for (const auto& [words, message] : cases) ExpectFailure(Haltere(words), 2, message);
}

TEST_F(ProgramTest, BadInputAtTheStartLeavesEarlierResultsAlone) {
  Simulate({"duration_s=3"});
  const std::string earlier = RunTo("out", {"write_tracks=true"});
  ExpectFailure(TryRun("out", {"cameras=stereo"}), 2, "cam1: no such folder");
  ExpectFailure(TryRun("out", {"start_s=100"}), 2, "select no frame");
  ExpectFailure(TryRun("out", {"write_tracks=true"}, "out/tracks"), 2, "would overwrite");
  ExpectFailure(TryRun("out/states.csv"), 2, "cannot create this folder");
  EXPECT_EQ(folder.Read("out/trajectory.tum"), earlier);
  EXPECT_EQ(Summary("out").at("status"), "ok");
}

TEST_F(ProgramTest, ABadRowMidwayKeepsTheResultsBeforeIt) {
  Simulate({"duration_s=4"});
  const std::string tracks = folder.Read("sequence/mav0/cam0/tracks.csv");
  const std::string start = tracks.substr(0, tracks.find('\n', tracks.size() * 3 / 4) + 1);
  folder.Write("sequence/mav0/cam0/tracks.csv", start + "\xff,2,3,4\n");
  const std::string place = "tracks.csv:" + std::to_string(LineCount(start) + 1) + ": column 1";
  ExpectFailure(TryRun("one", {"threads=1"}), 2, place);
  ExpectFailure(TryRun("many", {"threads=4"}), 2, place);
  EXPECT_EQ(Summary("many").at("status"), "error");
  EXPECT_THAT(Summary("many").at("reason").get<std::string>(), HasSubstr(place));
  EXPECT_GT(LineCount(folder.Read("one/trajectory.tum")), 5);
  EXPECT_EQ(folder.Read("many/trajectory.tum"), folder.Read("one/trajectory.tum"));
}

TEST_F(ProgramTest, AFullDiskIsReported) {
  Simulate({"duration_s=3"});
  std::filesystem::create_directory(folder / "out");
  std::filesystem::create_symlink("/dev/full", folder / "out/states.csv");
  ExpectFailure(TryRun("out"), 2, "states.csv: cannot write: No space left");
  EXPECT_EQ(Summary("out").at("status"), "error");
}

TEST_F(ProgramTest, AWriteThatFailsMidwayPutsTheEarlierResultsBack) {
  Simulate({"duration_s=6"});
  RunTo("out", {"write_tracks=true", "smooth=true"});
  std::filesystem::copy(folder / "out", folder / "before",
                        std::filesystem::copy_options::recursive);
  for (const char* limit : {"--fsize=2000", "--fsize=30000", "--fsize=400000"}) {
    ExpectFailure(RunProcess({"prlimit", limit, HALTERE_PROGRAM, "run", folder / "sequence",
                              "--out", folder / "out", "backend=filter", "write_tracks=true"}),
                  2, "cannot write");
    EXPECT_EQ(
        RunProcess({"diff", "-r", "-x", "failed-run", folder / "before", folder / "out"}).exit_code,
        0)
        << limit;
  }
  EXPECT_EQ(Summary("out/failed-run").at("status"), "error");
  RunTo("out", {"write_tracks=true"});
  EXPECT_FALSE(std::filesystem::exists(folder / "out/failed-run"));
  EXPECT_FALSE(std::filesystem::exists(folder / "out/earlier-run"));
}

TEST_F(ProgramTest, ABagGetsTheCommandThatImportsIt) {
  const std::string bag = folder.Write("Zoë's flight.bag", "");
  ExpectFailure(Haltere({"run", bag, "--out", folder / "out"}), 2,
                "haltere import-bag '" + (folder / R"(Zoë'\''s flight.bag)").string() + "' --out ");
  folder.Write("ros2/metadata.yaml", "");
  ExpectFailure(Haltere({"check", folder / "ros2"}), 2, "--out ros2_euroc");
}

TEST_F(ProgramTest, UnreadableImagesAreSkippedButAWrongSizeIsAnError) {
  Simulate({"output=images", "motion=rest", "duration_s=1.5"});
  const std::set<std::filesystem::path> images{
      std::filesystem::directory_iterator(folder / "sequence/mav0/cam0/data"), {}};
  std::filesystem::remove(*std::next(images.begin(), 3));
  std::filesystem::resize_file(*std::next(images.begin(), 25), 1000);
  RunTo("out");
  EXPECT_THAT(Summary("out").at("warnings").dump(), HasSubstr("unreadable images were skipped: 2"));

  std::string yaml = folder.Read("sequence/mav0/cam0/sensor.yaml");
  folder.Write("sequence/mav0/cam0/sensor.yaml", yaml.insert(yaml.find("resolution: [") + 13, "1"));
  ExpectFailure(TryRun("out"), 2, "but the calibration of cam0 says resolution: [1");

  std::filesystem::remove_all(folder / "sequence/mav0/cam0/data");
  ExpectFailure(TryRun("out"), 2, "no image could be read");
}

TEST_F(ProgramTest, NeverInitializingExitsWithThreeAndTheReason) {
  Simulate({"duration_s=2", "faulty_frames.start_s=0", "faulty_frames.duration_s=9"});
  ExpectFailure(TryRun("out"), 3, "never initialized: ");
  EXPECT_EQ(Summary("out").at("status"), "not_initialized");
  EXPECT_THAT(Summary("out").at("reason").get<std::string>(), HasSubstr("feature"));
}

TEST_F(ProgramTest, CtrlCKeepsTheResults) {
  Simulate({"duration_s=120"});
  const std::filesystem::path trajectory = folder / "out/trajectory.tum";
  Process run({HALTERE_PROGRAM, "run", folder / "sequence", "--out", folder / "out"});
  std::error_code absent;
  for (int tries = 0; tries < 30'000 && (std::filesystem::is_empty(trajectory, absent) || absent);
       ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  run.Signal(SIGINT);
  ExpectFailure(run.Wait(), 130, "interrupted at ");
  EXPECT_EQ(Summary("out").at("status"), "interrupted");
  EXPECT_GT(Summary("out").at("poses"), 0);
  EXPECT_EQ(Summary("out").at("poses"), LineCount(folder.Read("out/trajectory.tum")));
}

}  // namespace
}  // namespace haltere
