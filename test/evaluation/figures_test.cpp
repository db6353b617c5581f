#include <gmock/gmock.h>

#include "haltere/datasets/tables/table_rows.h"
#include "haltere/evaluation/figures/result_figures.h"
#include "haltere/evaluation/figures/standard_fonts.h"

#include "evaluation/made_results.h"
#include "support/process.h"

namespace haltere {
namespace {

using testing::HasSubstr;

ResultFigure FigureOf(const MadeResults& made, const std::string& kind) {
  for (const ResultFigure& figure : DrawResults(made.results)) {
    if (figure.kind == kind) return figure;
  }
  throw std::logic_error("no figure " + kind);
}

/// Where a reader would look a number up on an axis.
PlotPoint PlaceOfLabel(const Drawing& drawing, const std::string& text) {
  const auto label = std::ranges::find(drawing.labels, text, &TextLabel::text);
  return drawing.labels.at(label - drawing.labels.begin()).at;
}

TEST(Figures, ABoxSpansTheQuartilesOnItsAxis) {
  MadeResults made;
  made.Add("flight", "a", {1, 2, 3, 4, 5, 0.001}).status = "lost";
  const Drawing drawing = FigureOf(made, "ate").drawing;
  const Shape& box = *std::ranges::find_if(drawing.shapes,
                                           [](const Shape& it) { return it.fill_rgb.has_value(); });
  EXPECT_NEAR(box.points[0].x, PlaceOfLabel(drawing, "2").x, 1e-9);
  EXPECT_NEAR(box.points[1].x, PlaceOfLabel(drawing, "4").x, 1e-9);
  EXPECT_THAT(FormatSvg(drawing), HasSubstr(">a [1]<"));
}

TEST(Figures, AFailedRunIsUnderNoError) {
  MadeResults made;
  made.Add("flight", "a", {1, 2, 3, 4, 0.001}).status = "lost";
  const Drawing drawing = FigureOf(made, "share_under_error").drawing;
  const std::vector<PlotPoint>& steps = drawing.shapes.back().points;
  EXPECT_NEAR(steps.front().y - steps.back().y,
              PlaceOfLabel(drawing, "20").y - PlaceOfLabel(drawing, "100").y, 1e-9);
}

TEST(Figures, TheNeesBoundsFollowTheNumberOfSeeds) {
  MadeResults made;
  made.Add("flight", "a", std::vector<double>(10, 1));
  made.Add("flight", "fragile", std::vector<double>(10, 1)).status = "lost";
  for (JobResult& result : made.results)
    result.curves.nees = {{0, {3, 3, 3, 3, 3}}, {1, {1, 2, 3, 4, 5}}};
  // Chi-square with 30 degrees of freedom lies between 16.79 and 46.98.
  EXPECT_THAT(FigureOf(made, "nees").caption,
              testing::AllOf(HasSubstr("1.68 to 4.70"), HasSubstr("succeeded: fragile")));
}

TEST(Figures, EachPartOfTheStateHasItsOwnNeesInTheEstimatesWorld) {
  const Pose T_estimate_reference{Exp(Vec3(0, 0, 1)), {5, 6, 7}};
  Vec<NavState::kSize> error;
  error << 0.1, 0, 0, 0, 0.2, 0, 0, 0, 0.3, 0.4, 0, 0, 0, 0.5, 0;
  const Vec<NavState::kSize> variances = Vec<NavState::kSize>::LinSpaced(0.01, 0.15);
  std::string truth = GroundTruthHeader();
  std::string states = StatesHeader();
  std::string covariances = VelocityBiasCovarianceHeader();
  for (int i = 0; i < 2; ++i) {
    const NavState state{
        ToNanoseconds(7 + 0.25 * i), {Quat::Identity(), {0.25 * i, 0, 0}}, {1, 0, 0}};
    const NavState moved{state.t_ns, T_estimate_reference * state.T_world_imu,
                         T_estimate_reference.rotation * state.v_world};
    const FrameEstimate estimate{.state = moved.Plus(i * error),
                                 .pose_covariance = variances.head<6>().asDiagonal(),
                                 .velocity_bias_covariance = variances.tail<9>().asDiagonal()};
    truth += GroundTruthRow(state);
    states += StatesRow(estimate);
    covariances += VelocityBiasCovarianceRow(estimate);
  }
  const TemporaryFolder folder;
  const NeesHistory history =
      NeesOverTime(folder.Write("states.csv", states), folder.Write("covariances.csv", covariances),
                   folder.Write("truth.csv", truth));
  ASSERT_EQ(history.size(), 1);
  EXPECT_THAT(history.at(0.2),
              testing::Pointwise(testing::DoubleNear(1e-5), {0.01 / 0.01, 0.04 / 0.05, 0.09 / 0.09,
                                                             0.16 / 0.10, 0.25 / 0.14}));
}

TEST(Figures, NamesStayTextInSvgAndPdf) {
  const std::string name = R"(λ=é (a\ <b> 猫)";
  MadeResults made;
  made.Add("flight", name, {1, 2});
  const Drawing drawing = FigureOf(made, "ate").drawing;
  EXPECT_THAT(FormatSvg(drawing), HasSubstr(R"(>λ=é (a\ &lt;b&gt; 猫<)"));
  EXPECT_EQ(Shortened("window.keyframes=10", 45), "wind...s=10");
  if (RunProcess({"pdftotext", "-v"}).exit_code != 0) GTEST_SKIP() << "needs pdftotext";
  const TemporaryFolder folder;
  const ProcessResult read =
      RunProcess({"pdftotext", folder.Write("a.pdf", FormatPdf(drawing)), "-"});
  EXPECT_EQ(read.errors, "");
  EXPECT_THAT(read.output,
              testing::AllOf(HasSubstr(R"(λ=é (a\ <b> [U+732B])"), HasSubstr("ATE [m]")));
}

}  // namespace
}  // namespace haltere
