#include <random>

#include <gmock/gmock.h>

#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/evaluation/evaluation.h"
#include "haltere/evaluation/report/report_page.h"
#include "haltere/evaluation/tables/escaping.h"

#include "support/process.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Calibration StereoRigOfSide(int side) {
  const CameraCalibration camera{CameraModel(Lens::kPinhole, side, side, {300, 300, 200, 200})};
  return {.cameras = {camera, camera}};
}

TEST(Thinned, KeepsEvenlySpacedItemsWithinItsCapacity) {
  Thinned<int> thinned(4);
  for (int i = 0; i < 4; ++i) thinned.Offer([&] { return i; });
  EXPECT_THAT(thinned.items(), ElementsAre(0, 1, 2, 3));
  for (int i = 4; i < 1000; ++i) thinned.Offer([&] { return i; });
  EXPECT_THAT(thinned.items(), ElementsAre(0, 256, 512, 768));
}

TEST(RunHistory, AveragesTimesSoThatThinningCannotHideKeyframes) {
  RunHistory history(StereoRigOfSide(480));
  for (int frame = 0; frame < 5000; ++frame) {
    history.BeginFrame(frame * TimeNs{50'000'000}, std::nullopt);
    history.EndFrame({0, 0, 0, frame % 2 == 0 ? 0 : 0.008, 0}, true, "");
  }
  EXPECT_DOUBLE_EQ(history.frames().rows.items().back()[6], 4);
}

TEST(TrajectoryPlot, ShowsTheFittedErrorAndTheErrorSinceTheFirstPose) {
  const Pose T_estimate_reference{Exp(Vec3(0, 0, 1)), {5, 6, 7}};
  std::string truth;
  std::string states;
  for (int i = 0; i <= 10; ++i) {
    FrameEstimate estimate{.state = {ToNanoseconds(100 + i), {.position = Vec3(i, i * i, 0)}},
                           .pose_covariance = 0.04 * Mat6::Identity()};
    truth += TumRow(estimate.state);
    estimate.state.T_world_imu = T_estimate_reference * estimate.state.T_world_imu;
    estimate.state.T_world_imu.position.z() += i == 10 ? 0.5 : 0;
    states += StatesRow(estimate);
  }
  const TemporaryFolder folder;
  const auto estimate = folder.Write("states.csv", states);
  const auto reference = folder.Write("truth.tum", truth);
  const Evaluation score = Evaluate(estimate, reference, Alignment::kSe3).value();
  const TrajectoryPlot plot =
      PlotTrajectory("", estimate, reference, score.fit, ToNanoseconds(100));
  double squares = 0;
  for (const Series::Row& row : plot.errors.rows.items()) squares += row[4] * row[4];
  EXPECT_NEAR(std::sqrt(squares / 11), score.ate.position_m.rmse, 1e-9);
  const Series::Row& last = plot.errors.rows.items().back();
  EXPECT_THAT(
      Series::Row(last.begin() + 6, last.begin() + 15),
      testing::Pointwise(testing::DoubleNear(1e-6), {0., 0., 0.5, 0., 0., 0., 0.6, 0.6, 0.6}));
  EXPECT_NEAR(plot.path.rows.items()[3][2], 9, 0.1);
}

// Noise does not compress, and at this length every buffer is nearly full.
TEST(ReportPage, StaysUnderFiveMegabytesForALongRun) {
  constexpr int kSide = 480;
  std::mt19937 random(1);
  auto image = std::make_shared<Image>(Image{kSide, kSide});
  std::generate_n(std::back_inserter(image->grey), kSide * kSide, std::ref(random));
  TrackedFrame tracks{.images = {image}};
  for (int id = 0; id < 600; ++id) tracks.features[0].push_back({id, {id / 1.7, id / 1.3}});

  RunHistory history(StereoRigOfSide(kSide));
  std::string states;
  for (int frame = 0; frame < 15900; ++frame) {
    const Vec3 value = Vec3(1, -2, 3) * (frame / 777.0);
    const Pose pose{Exp(value), value};
    const FrameEstimate estimate{
        {frame * TimeNs{50'000'001}, pose, value, {value, value}}, Mat6::Identity(), {pose, pose}};
    history.BeginFrame(estimate.state.t_ns, tracks);
    history.AddEstimates({estimate});
    history.AddMapPoints(std::vector<MapPoint>(16, {value.cast<float>(), {200, 100, 50}}));
    history.EndFrame({1 / 3e3, 1 / 3e3, 1 / 3e3, 1 / 3e3, 1 / 3e3}, frame % 9 != 0, "a reason");
    states += StatesRow(estimate);
  }
  const TemporaryFolder folder;
  const auto file = folder.Write("states.csv", states);
  const TrajectoryPlot plot = PlotTrajectory("estimate", file, file, {.scale = 1.1}, 0);
  const std::string page =
      FormatPage({.scenes = {{"", {plot, plot}, history.map()}}, .history = &history});
  EXPECT_GT(page.size(), 2'000'000);
  EXPECT_LT(page.size(), 5'000'000);
  EXPECT_EQ(history.waits().size(), RunHistory::kMaxWaits);
}

TEST(Table, KeepsNamesAsTextInEveryFormat) {
  const Table table{"a_b", {"name", "value"}, {{{R"(=x "y" <z>_$|,)"}, {"1", CellStyle::kBest}}}};
  EXPECT_EQ(FormatCsv(table), "name,value\n\"'=x \"\"y\"\" <z>_$|,\",1\n");
  EXPECT_THAT(FormatMarkdown(table), HasSubstr(R"(| =x "y" \<z\>\_\$\|, | **1** |)"));
  EXPECT_THAT(FormatHtml(table), HasSubstr("=x &quot;y&quot; &lt;z&gt;_$|,</td><td><b>1</b>"));
  EXPECT_THAT(FormatLatex(table), HasSubstr(R"(\caption{a\_b})"));
  EXPECT_THAT(FormatLatex(table),
              HasSubstr(R"( \textless{}z\textgreater{}\_\$\textbar{}, & \textbf{1} \\)"));
  EXPECT_THAT(FormatText(table), HasSubstr("<z>_$|,  1*\n"));
}

TEST(Escaping, AShellReadsEachWordBack) {
  for (const std::string word : {"", "plain", "=a b", "it's \"$HOME\" `id` <x> \\ * ~\n;"}) {
    EXPECT_EQ(RunProcess({"sh", "-c", "printf '[%s]' " + EscapeShell(word)}).output,
              '[' + word + ']');
  }
}

}  // namespace
}  // namespace haltere
