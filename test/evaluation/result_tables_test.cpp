#include "haltere/evaluation/tables/result_tables.h"

#include <gmock/gmock.h>

#include "haltere/evaluation/tables/escaping.h"

#include "evaluation/made_results.h"
#include "support/process.h"

namespace haltere {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

Table TableOf(const MadeResults& made, const Measure& measure = kAte) {
  return SummaryTable(CompareVariants(ComparableEstimates(made.results), measure), Alignment::kSe3);
}

std::vector<std::string> WinnersOf(const MadeResults& made, const Measure& measure = kAte) {
  const Comparison comparison = CompareVariants(made.results, measure);
  std::vector<std::string> names;
  for (std::size_t i = 0; i < comparison.variants.size(); ++i) {
    if (comparison.rows.back().samples[i].wins) names.push_back(comparison.variants[i]);
  }
  return names;
}

const Measure& MeasureNamed(std::string_view column) {
  return *std::ranges::find(kAccuracyMeasures, column, &Measure::column);
}

TEST(ResultTables, GiveMeanAndSpreadAndCountWhatIsLeftOut) {
  MadeResults made;
  made.Add("flight", "a", {0.2, 0.4});
  made.Add("flight", "b", {0.01, 0.001}).status = "lost";
  made.Add("flight", "c", {1, 1}, "ate_m", "missing").status = "crashed";
  EXPECT_EQ(FormatMarkdown(TableOf(made)),
            "ATE in m, after an SE(3) fit: mean ± standard deviation, n = 2\n\n"
            "| Variant | flight                    |\n"
            "| ------- | ------------------------- |\n"
            "| a       | 0.3000 ± 0.1414           |\n"
            "| b       | failed 1/2, others 0.0100 |\n"
            "| c       | failed 1/2, missing 1/2   |\n\n"
            "With fewer than 6 paired repeats, n is too small for p \\< 0.05.\n");
}

TEST(ResultTables, OnlyASignificantDifferenceWinsAndNeverWithAFailure) {
  MadeResults made;
  made.Add("flight", "first", {11, 12, 13, 14, 15, 16, 17});
  made.Add("flight", "worse", {12, 13, 14, 15, 16, 17, 18});
  EXPECT_THAT(WinnersOf(made), ElementsAre("first"));
  made.Add("flight", "lucky", {1, 2, 14, 15, 16, 17, 3});
  made.Add("flight", "five", {1, 1, 1, 1, 1});
  made.Add("flight", "fragile", {1, 1, 1, 1, 1, 1, 1}).status = "lost";
  EXPECT_THAT(WinnersOf(made), ElementsAre());
  made.Add("flight", "steady", {10, 11, 12, 13, 14, 15, 16});
  EXPECT_THAT(WinnersOf(made), ElementsAre("steady"));
  EXPECT_THAT(FormatMarkdown(TableOf(made)), HasSubstr("**13.0000 ± 2.1602 (n = 7)**"));
}

TEST(ResultTables, TheBetterNeesIsNearerThree) {
  MadeResults made;
  made.Add("flight", "timid", {0.9, 1.1, 0.8, 1.2, 0.95, 1.05}, "nees_position");
  made.Add("flight", "honest", {4, 4, 4, 4, 4, 4}, "nees_position");
  made.Add("flight", "as far off", {8.9, 8.9, 8.9, 8.9, 8.9, 8.9}, "nees_position");
  EXPECT_THAT(WinnersOf(made, MeasureNamed("nees_position")), ElementsAre("honest"));
}

TEST(ResultTables, TheAveragePairsBySequenceAndNeedsThemAll) {
  MadeResults made;
  for (const char* sequence : {"walk", "run"}) {
    made.Add(sequence, "a", {5, 5, 5, 5, 5, 5});
    made.Add(sequence, "b", std::vector<double>(6, sequence[0] == 'w' ? 4 : 2));
  }
  made.Add("walk", "c", {1});
  EXPECT_THAT(WinnersOf(made), ElementsAre());
  EXPECT_THAT(TableOf(made).notes, Contains(HasSubstr("or sequences, n is too small")));
  EXPECT_EQ(TableOf(made).rows.back().back().text, "–");
  const Comparison comparison = CompareVariants(made.results, kAte);
  const std::string csv = FormatCsv(StatisticsTable({comparison}));
  EXPECT_THAT(csv, HasSubstr("\nwalk,b,ate_m,6,4,0,4,-1,-1,-1,0.03125\n"));
  EXPECT_THAT(csv, HasSubstr("\naverage,b,ate_m,2,3,1.4142135623730951,3,-2,-14.706"));
  EXPECT_THAT(FormatText(DifferenceTable(comparison)),
              HasSubstr("Average, b  2  −2.0000     −14.7062 to +10.7062  0.500"));
}

TEST(ResultTables, TheAverageCountsASequenceOnWhichAllFail) {
  MadeResults made;
  made.Add("walk", "a", {1});
  made.Add("run", "a", {1}).status = "lost";
  EXPECT_EQ(TableOf(made).rows.back().back().text, "failed 1/2, others 1.0000");
}

TEST(ResultTables, SayThatOverlappingStartsAreNotIndependent) {
  MadeResults made;
  made.Add("flight", "a", {1, 2});
  EXPECT_THAT(TableOf(made).notes, ElementsAre());
  for (JobResult& result : made.results)
    result.label.start_s = std::exchange(result.label.seed, {});
  EXPECT_THAT(TableOf(made).notes, ElementsAre(HasSubstr("not independent")));
}

TEST(ResultTables, ARunThatCoversTooLittleIsPartialAndStillShowsItsCoverage) {
  MadeResults made;
  made.Add("flight", "whole", {96}, "posed_percent");
  made.Add("flight", "late", {80}, "posed_percent");
  made.Add("flight", "cut", {60}, "posed_percent");
  made.Add("short", "whole", {40}, "posed_percent").figures["recording_s"] = 2;
  made.Add("long", "whole", {40}, "posed_percent").figures["recording_s"] = 60;
  MarkPartialRuns(made.results);
  std::vector<std::string> statuses;
  for (const JobResult& result : made.results) statuses.push_back(result.status);
  EXPECT_THAT(statuses, ElementsAre("ok", "ok", "partial", "ok", "partial"));
  EXPECT_EQ(TableOf(made).rows[0][3].text, "partial 1/1");
  EXPECT_EQ(TableOf(made, MeasureNamed("posed_percent")).rows[0][3].text, "60.0");
}

TEST(ResultTables, AMeasuredReferenceGivesOnlyTheFittedNeesAndAStraightPathNoAngle) {
  MadeResults made;
  JobResult& run = made.Add("flight", "a", {100}, "nees_position");
  run.figures.insert({{"nees_fitted", 4}, {"rotation_undetermined", 1}});
  run.has_exact_reference = false;
  const Table jobs = JobTable(ComparableEstimates(made.results));
  EXPECT_THAT(jobs.header, testing::AllOf(Contains("NEES fitted"), Not(Contains("NEES pos."))));
  EXPECT_EQ(TableOf(made, MeasureNamed("ate_deg")).rows[0][1].text, "undetermined");
}

TEST(ResultTables, TheLongerOfSequencesAndVariantsMakesTheRows) {
  MadeResults made;
  made.Add("flight", "a", {1});
  made.Add("walk", "a", {1}, "other");
  EXPECT_THAT(FormatText(TableOf(made)), HasSubstr("Sequence  a\nflight    1.0000\nwalk      –\n"));
}

TEST(ResultTables, LargeOnesAreContinuedInLatexAndFitThePage) {
  MadeResults made;
  for (int sequence = 0; sequence < 11; ++sequence) {
    for (int variant = 0; variant < 11; ++variant) {
      const std::string name =
          variant == 3 ? "λ 猫 window.a_very_long_key_of_a_grid=WIDE_VALUE_100" : "no prior ";
      made.Add("MH_0" + std::to_string(sequence), name + std::to_string(variant),
               std::vector<double>(8, 20.0 - variant))
          .status = variant == 7 ? "lost" : "ok";
    }
  }
  const std::string latex =
      FormatLatex({TableOf(made), DifferenceTable(CompareVariants(made.results, kAte))});
  for (const char* label : {"ate-m}", "ate-m-2}", "ate-m-differences}", "ate-m-differences-2}"})
    EXPECT_THAT(latex, HasSubstr(std::string("\\label{tab:") + label));
  if (RunProcess({"pdflatex", "--version"}).exit_code != 0) GTEST_SKIP() << "needs pdflatex";
  const TemporaryFolder folder;
  const std::string body = "]{article}\\begin{document}\n" + latex + "\\end{document}\n";
  for (const char* columns : {"onecolumn", "twocolumn"}) {
    const ProcessResult compiled =
        RunProcess({"pdflatex", "-interaction=nonstopmode", "-output-directory", folder.path(),
                    folder.Write("paper.tex", std::string("\\documentclass[") + columns + body)});
    EXPECT_EQ(compiled.exit_code, 0) << compiled.output;
    EXPECT_THAT(compiled.output, Not(testing::ContainsRegex("Overfull|too large")));
  }
}

TEST(Escaping, SpellsGreekForLatexAndQuotesWhatASpreadsheetWouldSplit) {
  EXPECT_EQ(EscapeLatex("λ≤Δ é 猫"),
            R"(\ensuremath{\lambda}\ensuremath{\leq}\ensuremath{\Delta} é {[}U+732B])");
  EXPECT_EQ(EscapeCsv("a;b"), "\"a;b\"");
  EXPECT_EQ(EscapeCsv("a\tb"), "\"a\tb\"");
}

}  // namespace
}  // namespace haltere
