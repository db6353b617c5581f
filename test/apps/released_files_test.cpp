#include "haltere/config/settings.h"
#include "haltere/datasets/results/ply_reader.h"

#include "apps/program_fixture.h"

namespace haltere {
namespace {

/// What each release stored; test/released/README.md says how it was made.
class ReleasedFiles : public ProgramTest, public testing::WithParamInterface<const char*> {
 protected:
  std::filesystem::path release =
      std::filesystem::path(HALTERE_SOURCE_DIR "/test/released") / GetParam();
  std::filesystem::path result = release / "sweep/runs/flight/small";
};

TEST_P(ReleasedFiles, TheConfigKeepsEveryValue) {
  const YamlValue now =
      YamlValue::Parse(FormatSettings(LoadSettings(result / "config.yaml", {})), "now");
  for (const YamlValue& entry : YamlValue::Load(result / "config.yaml").Entries()) {
    if (entry.key() == "format_version") continue;
    EXPECT_EQ(now.Get(entry.key()).Text(), entry.Text()) << entry.key();
  }
}

TEST_P(ReleasedFiles, TheResultsScoreAsTheyDidAndServeANewRun) {
  Simulate({"duration_s=2.5", "frame_rate_hz=10", "tracks.count=40"});
  const nlohmann::json stored = nlohmann::json::parse(folder.Read(result / "summary.json"));
  for (const char* file : {"states.csv", "trajectory.tum"}) {
    const nlohmann::json errors = nlohmann::json::parse(
        Haltere({"eval", result / file, folder / "sequence", "--json"}).output);
    EXPECT_EQ(errors.at("poses"), stored.at("poses"));
    EXPECT_NEAR(errors.at("ate_m").at("rmse"), stored.at("errors").at("ate_m").at("rmse"), 1e-7);
    EXPECT_EQ(errors.contains("nees_position"), std::string_view(file) == "states.csv");
  }
  RunTo("again", {"--config", result / "config.yaml", "--calib", result / "calibration.yaml"});
  EXPECT_LT(Summary("again").at("errors").at("ate_m").at("rmse"), 0.05);

  const PointCloud map = ReadPly(result / "map.ply");
  EXPECT_EQ(map.points.size(), stored.at("map_points"));
  EXPECT_TRUE(map.coloured);
  RunTo("in_map", {"--map", result / "map.ply", "backend=filter"});
}

TEST_P(ReleasedFiles, TheSweepGivesItsTableAgain) {
  std::filesystem::copy(release / "sweep", folder / "sweep",
                        std::filesystem::copy_options::recursive);
  const Words collect = {"sweep", release / "sweep.yaml", "--out", folder / "sweep", "--collect"};
  const ProcessResult collected = Haltere(collect);
  EXPECT_EQ(collected.exit_code, 0) << collected.errors;
  EXPECT_EQ(folder.Read("sweep/results.csv"), folder.Read(release / "sweep/results.csv"));
  ExpectFailure(Haltere(Join(collect, {"window.prior=false"})), 2, "1 of 1 jobs are not done");
}

INSTANTIATE_TEST_SUITE_P(Releases, ReleasedFiles,
                         testing::Values("0.1.0", "1.0.0", "1.1.0", "1.2.0"));

TEST_F(ProgramTest, TheMapsOfReleasesLocateANewRun) {
  Simulate({"duration_s=2", "frame_rate_hz=10", "stereo=true", "output=images"});
  for (const std::string release : {"1.1.0", "1.2.0"}) {
    RunTo(release, {"--map", HALTERE_SOURCE_DIR "/test/released/" + release + "/map"});
    EXPECT_GT(Summary(release).at("poses"), 8) << release;
    EXPECT_LT(Summary(release).at("errors").at("ate_m").at("rmse"), 0.02) << release;
  }
}

}  // namespace
}  // namespace haltere
