#include "haltere/datasets/results/observation_table.h"

#include "apps/browser_fixture.h"
#include "support/editable_sequence.h"
#include "support/input_error.h"

namespace haltere {
namespace {

using testing::HasSubstr;

class FailureReportTest : public BrowserTest {
 protected:
  /// The titles of the figures that have these words.
  static Words Titles(const nlohmann::json& seen, const std::string& words) {
    Words titles;
    for (const auto& [title, figure] : seen.at("figures").items()) {
      if (title.find(words) != std::string::npos) titles.push_back(title);
    }
    return titles;
  }

  static std::string TimeOfWarning(const nlohmann::json& seen, const std::string& words) {
    const Words cells = seen.at("cells");
    for (std::size_t i = 2; i < cells.size(); ++i) {
      if (cells[i - 1] == "warning" && cells[i].find(words) != std::string::npos)
        return cells[i - 2];
    }
    return "no such warning";
  }
};

TEST_F(ProgramTest, WritingObservationsChangesNoResultAndIsTheSameOnAnyThreads) {
  Simulate({"duration_s=4", "stereo=true", "tracks.outlier_ratio=0.02"});
  const std::string trajectory = RunTo("one", {"write_observations=true", "threads=1"});
  RunTo("out", {"write_observations=true", "threads=2"});
  const std::string rows = folder.Read("out/observations.csv");
  EXPECT_TRUE(rows == folder.Read("one/observations.csv"));
  EXPECT_EQ(LineCount(rows) + 1, LineCount(folder.Read("sequence/mav0/cam0/tracks.csv") +
                                           folder.Read("sequence/mav0/cam1/tracks.csv")));
  const TimeNs t_ns = 1'600'000'003'000'000'000;
  const FrameObservations frame{t_ns, ObservationReader(folder / "out/observations.csv").At(t_ns)};
  EXPECT_GT(frame.records.size(), 250);
  EXPECT_EQ(frame.records.back().camera, 1);

  EXPECT_EQ(RunTo("out"), trajectory);
  EXPECT_FALSE(std::filesystem::exists(folder / "out/observations.csv"));
}

TEST_F(ProgramTest, ObservationsReadBackAndABadRowIsNamed) {
  const FrameObservations frame{
      7,
      {{0, {3, {1.5, 2}}},
       {1, {4, {5, 6}}, Verdict::kOutlier, VerdictReason::kTrackGate, Vec2(3, -4)}}};
  const std::string rows = ObservationRows(frame);
  EXPECT_EQ(rows,
            "7,0,3,1.500,2.000,,untested,no_estimate,,\n"
            "7,1,4,5.000,6.000,5.000,outlier,track_gate,3.000,-4.000\n");
  ObservationReader reader(
      folder.Write("rows.csv", ObservationsHeader() + rows + "8,0,3,1,2,,good,new_track,,\n"));
  EXPECT_TRUE(reader.At(6).empty());
  EXPECT_EQ(ObservationRows({7, reader.At(7)}), rows);
  EXPECT_THAT(InputErrorOf([&] { reader.At(8); }),
              HasSubstr("rows.csv:4: column 7 cannot be 'good'"));
}

TEST_F(FailureReportTest, TracksWithoutImagesShowWhereTheRejectionsPeak) {
  Simulate({"duration_s=9", "frame_fault=frozen", "faulty_frames.start_s=6",
            "faulty_frames.duration_s=0.5", "imu.gap.start_s=3", "imu.gap.duration_s=0.2"});
  EditLines(folder / "sequence/mav0/imu0/data.csv", [](Words& lines) { lines[401] += lines[401]; });
  RunTo("out", {"write_observations=true"});
  const nlohmann::json seen = Look("out/report.html");
  const Words frozen = Titles(seen, "100% rejected");
  ASSERT_THAT(frozen, testing::ElementsAre(testing::StartsWith("cam0 at 6.")));
  const nlohmann::json& figures = seen.at("figures");
  EXPECT_GT(figures.at(frozen[0]).at("marks").at("withheld"), 140);
  EXPECT_TRUE(figures.at(frozen[0]).at("png").empty());
  EXPECT_EQ(Titles(seen, "Largest error").size(), 1);
  EXPECT_EQ(figures.at("Observations by verdict").at("curves"), 4);
  EXPECT_GT(figures.at("Residuals of cam0").at("marks").at("residual"), 80);
  EXPECT_GT(figures.at("Rejected in cam0 [%]").at("marks").at("rejected"), 80);

  EXPECT_EQ(TimeOfWarning(seen, "faulty rows"), "2.00");
  EXPECT_NEAR(std::stod(TimeOfWarning(seen, "the IMU has gaps")), 3, 0.05);
  EXPECT_NEAR(std::stod(TimeOfWarning(seen, "frozen")), 6, 0.1);
}

TEST_F(FailureReportTest, ThePeaksOfARunWithImagesHaveThem) {
  Simulate({"output=images", "duration_s=1.5", "stereo=true"});
  std::filesystem::remove(folder / "sequence/mav0/cam1/data/1600000000500000000.png");
  RunTo("out", {"write_observations=true"});
  const nlohmann::json seen = Look("out/report.html");
  const Words titles = Titles(seen, "Largest error");
  ASSERT_EQ(titles.size(), 2);
  EXPECT_GT(seen.at("figures").at(titles[0]).at("png").size(), 10'000);
  EXPECT_EQ(TimeOfWarning(seen, "unreadable images"), "0.50");
}

TEST_F(FailureReportTest, ALossAndABadRowStillShowTheirFrames) {
  Simulate({"duration_s=9", "faulty_frames.start_s=2.5", "faulty_frames.duration_s=6"});
  const std::string tracks = "sequence/mav0/cam0/tracks.csv";
  folder.Write(tracks, folder.Read(tracks) + "x,1,2,3\n");
  ASSERT_EQ(TryRun("out", {"write_observations=true"}).exit_code, 2);
  EXPECT_EQ(Titles(Look("out/report.html"), "Lost").size(), 1);
}

}  // namespace
}  // namespace haltere
