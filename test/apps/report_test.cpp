#include "haltere/datasets/images/image_file.h"

#include "apps/browser_fixture.h"

namespace haltere {
namespace {

using testing::Contains;
using testing::HasSubstr;

TEST_F(BrowserTest, ARunsReportShowsEveryPlotAndNamesStayText) {
  Simulate({"output=images", "images.colour=true", "stereo=true", "duration_s=1.5"});
  std::filesystem::rename(folder / "sequence", folder / kAwkwardName);
  RunTo("out", {}, kAwkwardName);
  const nlohmann::json seen = Look("out/report.html");
  EXPECT_EQ(seen.at("title"), (folder / kAwkwardName).string());
  EXPECT_THAT(seen.at("cells").get<Words>(), testing::IsSupersetOf({"ok", "ATE", "initialized"}));

  const nlohmann::json& figures = seen.at("figures");
  for (const char* title : {"Top view", "3D view"}) {
    EXPECT_EQ(figures.at(title).at("curves"), 2);
    EXPECT_GT(figures.at(title).at("map_colours"), 10);
  }
  for (const char* title :
       {"Velocity in the estimator's world", "Gyro bias", "Accelerometer bias", "Features"}) {
    EXPECT_EQ(figures.at(title).at("curves"), 3) << title;
    EXPECT_EQ(figures.at(title).at("waits"), 1) << title;
  }
  EXPECT_EQ(figures.at("Time per stage").at("curves"), 5);
  EXPECT_EQ(figures.at("Position error in z").at("bands"), 1);
  EXPECT_THAT(figures.at("time_offset (fixed)").at("hover").get<std::string>(),
              testing::ContainsRegex("estimate: 0 ms .3σ [0-9.]+. at [0-9.]+ s"));
  for (const char* title :
       {"cam0.focal_length (fixed)", "cam1.turn_x (fixed)", "gyro.gain_xx (fixed)"}) {
    EXPECT_EQ(figures.at(title).at("bands"), 1) << title;
  }

  EXPECT_THAT(seen.at("folded").get<Words>(), Contains("gyro.gain_xx (fixed)"));

  const nlohmann::json& frame = figures.at("cam0 at 0.20 s");
  EXPECT_GT(frame.at("trails"), 50);
  const auto png = frame.at("png").get<std::vector<std::uint8_t>>();
  EXPECT_EQ(ImageReader().Read(folder.Write("frame.png", {png.begin(), png.end()}))->width, 376);
}

TEST_F(BrowserTest, AReportExplainsALossWithoutGroundTruth) {
  Simulate({"duration_s=9", "faulty_frames.start_s=2.5", "faulty_frames.duration_s=7"});
  std::filesystem::remove_all(folder / "sequence/mav0/state_groundtruth_estimate0");
  ASSERT_EQ(TryRun("out").exit_code, 3);
  const nlohmann::json seen = Look("out/report.html");
  const std::string cause = Summary("out").at("resets").at(0).at("reason");
  EXPECT_THAT(seen.at("cells").get<Words>(), Contains(cause));
  EXPECT_EQ(seen.at("figures").at("Top view").at("curves"), 1);
  EXPECT_EQ(seen.at("figures").at("Gyro bias").at("waits"), 2);
  EXPECT_FALSE(seen.at("figures").contains("Position error"));
}

TEST_F(BrowserTest, ARunThatNeverStartsOrMeetsABadRowHasAReportToo) {
  Simulate({"duration_s=3"});
  ASSERT_EQ(TryRun("out", {"duration_s=0.05"}).exit_code, 3);
  const nlohmann::json seen = Look("out/report.html");
  EXPECT_THAT(seen.at("cells").get<Words>(), Contains(HasSubstr("never initialized")));
  EXPECT_TRUE(seen.at("figures").contains("Features"));

  const std::string tracks = "sequence/mav0/cam0/tracks.csv";
  folder.Write(tracks, folder.Read(tracks) + "<b>,1,2,3\n");
  ASSERT_EQ(TryRun("out").exit_code, 2);
  EXPECT_THAT(folder.Read("out/failed-run/report.html"), HasSubstr("&lt;b&gt;"));
}

}  // namespace
}  // namespace haltere
