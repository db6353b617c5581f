#include "haltere/evaluation/tables/result_tables.h"

#include <gmock/gmock.h>

#include "haltere/evaluation/tables/escaping.h"

namespace haltere {
namespace {

JobResult Scored(const std::string& variant, double ate_m, double nees = 1,
                 const std::string& status = "ok") {
  return {{"flight", variant}, status, "", "", {{"ate_m", ate_m}, {"nees_position", nees}}};
}

TEST(ResultTables, GiveMedianAndRangeAndNeverLetAFailureWin) {
  const std::vector<Table> tables = AccuracyTables({Scored("a", 0.9),
                                                    Scored("a", 0.2),
                                                    Scored("a", 0.3),
                                                    Scored("b", 0.4),
                                                    Scored("b", 0.6),
                                                    Scored("c", 0.01),
                                                    Scored("c", 0.001, 1, "lost"),
                                                    {{"flight", "d"}, "missing"},
                                                    {{"flight", "d"}, "crashed"}});
  EXPECT_EQ(FormatMarkdown(tables.front()),
            "ATE in m, after an SE(3) fit: median (least–greatest)\n\n"
            "| Variant | flight                     |\n"
            "| ------- | -------------------------- |\n"
            "| a       | **0.3000 (0.2000–0.9000)** |\n"
            "| b       | 0.5000 (0.4000–0.6000)     |\n"
            "| c       | failed 1/2, others 0.0100  |\n"
            "| d       | failed 1/2, missing 1/2    |\n");
}

TEST(ResultTables, TheBestNeesIsNearestThreeAndEqualReadingsTie) {
  const std::vector<Table> tables =
      AccuracyTables({Scored("timid", 0.10001, 0.5), Scored("honest", 0.10002, 4)});
  ASSERT_EQ(tables.size(), 2);
  EXPECT_EQ(tables[0].rows[0][1].style, CellStyle::kBest);
  EXPECT_EQ(tables[0].rows[1][1].style, CellStyle::kBest);
  EXPECT_EQ(tables[1].rows[0][1].style, CellStyle::kPlain);
  EXPECT_EQ(tables[1].rows[1][1].style, CellStyle::kBest);
}

TEST(ResultTables, TheLongerOfSequencesAndVariantsMakesTheRows) {
  const Table table = AccuracyTables({Scored("a", 1), {{"walk", "a"}, "ok"}}).front();
  EXPECT_THAT(FormatText(table), testing::EndsWith("Sequence  a\nflight    1.0000\nwalk      –\n"));
}

TEST(Escaping, SpellsGreekForLatexAndQuotesWhatASpreadsheetWouldSplit) {
  EXPECT_EQ(EscapeLatex("λ≤Δ é 猫"),
            R"(\ensuremath{\lambda}\ensuremath{\leq}\ensuremath{\Delta} é {[}U+732B])");
  EXPECT_EQ(EscapeCsv("a;b"), "\"a;b\"");
  EXPECT_EQ(EscapeCsv("a\tb"), "\"a\tb\"");
}

}  // namespace
}  // namespace haltere
