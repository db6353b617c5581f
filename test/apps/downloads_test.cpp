#include "apps/program_fixture.h"
#include "support/archivers.h"

namespace haltere {
namespace {

class DownloadsTest : public ProgramTest {
 protected:
  void SetUp() override { Simulate({"output=images", "duration_s=3"}); }

  void ExpectSameResults(const std::string& archived) const {
    SCOPED_TRACE(archived);
    RunTo("archived", {"threads=2"}, archived);
    for (const std::string name : {"trajectory.tum", "states.csv", "health.csv", "map.ply"})
      EXPECT_TRUE(folder.Read("archived/" + name) == folder.Read("unpacked/" + name)) << name;
    EXPECT_EQ(Summary("archived").at("errors"), Summary("unpacked").at("errors"));
  }
};

TEST_F(DownloadsTest, EveryCommandReadsEurocsZips) {
  RunTo("unpacked");
  folder.Write("sequence/__MACOSX/mav0/cam0/._data.csv", "x");
  folder.Write("hall/MH_01/MH_01.bag", "x");
  Pack(folder / "sequence", "zip -qr1 ../hall/MH_01/MH_01.zip .; rm -r \"$PWD\"");
  Pack(folder.path(), "cp hall/MH_01/MH_01.zip hall/MH_02.zip; zip -qr1 -n : hall.zip hall");
  for (const char* path : {"hall/MH_02.zip", "hall/MH_01", "hall.zip/MH_01"})
    ExpectSameResults(path);

  const std::string sequence = folder / "hall.zip/MH_01";
  const std::string sweep = folder.Write("sweep.yaml", "sequences: [hall.zip/MH_01]\n");
  for (const Words& words : std::vector<Words>{
           {"check", sequence},
           {"eval", folder / "archived/trajectory.tum", sequence},
           {"export", folder / "archived", "--format", "colmap", "--out", folder / "scene"},
           {"compare", folder / "hall/MH_02.zip", "--out", folder / "compared"},
           {"sweep", sweep, "--data", folder.path(), "--out", folder / "swept"}}) {
    const ProcessResult result = Haltere(words);
    EXPECT_EQ(result.exit_code, 0) << words[0] << ": " << result.errors;
  }
  EXPECT_TRUE(std::filesystem::exists(folder / "compared/runs/MH_02"));
  ExpectFailure(TryRun("out", {}, "hall.zip"), 2, "hall.zip/MH_02");
}

TEST_F(DownloadsTest, TumVisTarHasItsCalibrationAndReferenceElsewhere) {
  Pack(folder / "sequence",
       "mkdir -p dso/cam0; ln -s ../../mav0/cam0/data dso/cam0/images;"
       "mv mav0/true_calibration.yaml dso/camchain.yaml; rm mav0/cam0/sensor.yaml;"
       "mv mav0/imu0/sensor.yaml dso/imu_config.yaml; mv mav0/state_* mav0/mocap0;"
       "tar cf ../room1.tar -C .. sequence; head -c 999999 ../room1.tar > ../cut.tar");
  RunTo("unpacked");
  ExpectSameResults("room1.tar");
  ExpectFailure(TryRun("out", {}, "cut.tar"), 2, "cut.tar: the archive is cut off");
}

}  // namespace
}  // namespace haltere
