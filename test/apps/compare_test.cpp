#include "apps/browser_fixture.h"

namespace haltere {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST_F(BrowserTest, CompareTracksOnceMatchesPlainRunsAndOverlaysAnotherSystem) {
  Simulate({"output=images", "stereo=true", "duration_s=2"});
  const std::string window = RunTo("window", {"start_s=0.2", "write_screening=true"});
  const std::string filter =
      RunTo("filter", {"start_s=0.2", "backend=filter", "--screening", folder / "window"});
  const ProcessResult result =
      Haltere({"compare", folder / "sequence/mav0", "--out", folder / "out", "start_s=0.2",
               "--with", kAwkwardName + ('=' + (folder / "window/trajectory.tum").string())});
  ASSERT_EQ(result.exit_code, 0) << result.errors;
  EXPECT_THAT(result.errors, HasSubstr("[1/1] tracking sequence: done"));
  EXPECT_THAT(result.output, AllOf(HasSubstr("ATE"), HasSubstr("RPE"), HasSubstr("NEES"),
                                   HasSubstr("Front end [ms]"), HasSubstr("Memory")));
  EXPECT_EQ(folder.Read("out/runs/sequence/window/trajectory.tum"), window);
  EXPECT_EQ(folder.Read("out/runs/sequence/filter/trajectory.tum"), filter);
  EXPECT_NE(window, filter);

  const nlohmann::json seen = Look("out/report.html");
  EXPECT_THAT(seen.at("figures").at("3D view").at("labels").get<Words>(),
              testing::IsSupersetOf({"ground truth", "window", "filter", kAwkwardName}));
  EXPECT_EQ(seen.at("figures").at("Position error in x").at("curves"), 3);
  EXPECT_EQ(seen.at("figures").at("Position error in x").at("bands"), 2);
  EXPECT_THAT(seen.at("cells").get<Words>(),
              testing::Contains(std::string("sequence, ") + kAwkwardName));
  ASSERT_EQ(seen.at("links").size(), 2);
  for (const std::string link : seen.at("links")) EXPECT_TRUE(exists(folder / "out" / link));
}

TEST_F(ProgramTest, CompareChecksItsInputFirstAndShowsAFailedBackEnd) {
  Simulate({"duration_s=2"});
  const Words compare = {"compare", folder / "sequence", "--out", folder / "out"};
  const std::string far = folder.Write("far.tum", "1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 1\n");
  ExpectFailure(Haltere(Join(compare, {"--with", "a=" + far})), 2, "does not cover its stamps");
  ExpectFailure(Haltere(Join(compare, {"--with", far})), 2, "needs NAME=FILE.tum");
  ExpectFailure(Haltere(Join(compare, {"--with", "a=x", "--with", "a=y"})), 2, "once per sequence");
  ExpectFailure(Haltere(Join(compare, {"backend=filter"})), 2, "leave backend out");
  ExpectFailure(Haltere(Join(compare, {folder / "nowhere"})), 2, "nowhere: no such folder");
  EXPECT_FALSE(exists(folder / "out"));

  std::filesystem::copy(folder / "sequence", folder / "second",
                        std::filesystem::copy_options::recursive);
  ExpectFailure(Haltere(Join(compare, {folder / "second", "duration_s=0.1"})), 3,
                "never initialized");
  EXPECT_THAT(folder.Read("out/accuracy.md"), HasSubstr("| second   | failed 1/1 | failed 1/1 |"));
}

}  // namespace
}  // namespace haltere
