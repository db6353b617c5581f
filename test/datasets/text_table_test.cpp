#include "haltere/datasets/text_table.h"

#include <random>

#include <gmock/gmock.h>

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

TEST(Stamps, AreReadWithoutLosingANanosecond) {
  constexpr TimeNs kStamp = 1403636584763555584;
  EXPECT_EQ(ParseStamp("1403636584763555584", TimeUnit::kNanoseconds), kStamp);
  EXPECT_EQ(ParseStamp("1403636584.763555584", TimeUnit::kSeconds), kStamp);
  EXPECT_EQ(ParseStamp("1.403636584763555584e+09", TimeUnit::kSeconds), kStamp);
  EXPECT_EQ(ParseStamp("1403636584763555584.0", TimeUnit::kNanoseconds), kStamp);
  EXPECT_EQ(ParseStamp("-0.5", TimeUnit::kSeconds), -500'000'000);
  EXPECT_EQ(ParseStamp("+12", TimeUnit::kSeconds), 12'000'000'000);
  EXPECT_EQ(ParseStamp("1.5e-9", TimeUnit::kSeconds), 2);
  EXPECT_EQ(ParseStamp("4e-30", TimeUnit::kSeconds), 0);
}

TEST(Stamps, RefuseWhatIsNotATime) {
  for (const char* text : {"", "-", "nan", "inf", "1.2.3", "12s", "0x10", "+-1", "1e10", "1e300"}) {
    EXPECT_EQ(ParseStamp(text, TimeUnit::kSeconds), std::nullopt) << text;
  }
  EXPECT_EQ(ParseStamp("-9223372036854775808", TimeUnit::kNanoseconds), std::nullopt);
}

TEST(Stamps, SurviveBeingWrittenAsSeconds) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i) {
    const TimeNs t_ns = static_cast<TimeNs>(random()) >> (2 + i % 60);
    EXPECT_EQ(ParseStamp(FormatSeconds(t_ns), TimeUnit::kSeconds), t_ns);
  }
  EXPECT_EQ(FormatSeconds(-1), "-0.000000001");
}

std::vector<double> AllNumbersIn(const std::string& text) {
  const TemporaryFolder folder;
  TextTable table(folder.Write("table.csv", text));
  std::vector<double> numbers;
  while (table.NextRow()) {
    table.RequireColumns(2, "a, b");
    for (std::size_t i = 0; i < table.columns(); ++i) numbers.push_back(table.Number(i));
  }
  return numbers;
}

TEST(TextTable, ReadsTheSameFromEveryLayout) {
  for (const char* text : {"1,2.5\n3,-4\n", "#a,b\n1, 2.5\n\n# note\n 3 ,-4", "a,b\n1,2.5\n3,-4\n",
                           "\xEF\xBB\xBF#a,b\r\n1,2.5\r\n3,-4\r\n", "1  2.5\n+3\t-4 \n"}) {
    EXPECT_THAT(AllNumbersIn(text), testing::ElementsAre(1, 2.5, 3, -4)) << text;
  }
}

TEST(TextTable, NamesTheFileTheLineAndTheCause) {
  const auto error_of = [](const std::string& text) {
    return InputErrorOf([&] { AllNumbersIn(text); });
  };
  EXPECT_THAT(error_of("#a,b\n1,2\n\n3,nan\n"),
              HasSubstr("table.csv:4: column 2 must be a finite number, not 'nan'"));
  EXPECT_THAT(error_of("1,2\n3"), HasSubstr("table.csv:2: expected 2 columns (a, b), found 1"));
  EXPECT_THAT(error_of("1,2\na,b\n"), HasSubstr("table.csv:2: column 1"));
  EXPECT_THAT(error_of("1x,2x\n"), HasSubstr("table.csv:1: column 1"));
  EXPECT_THAT(error_of("1,2\n" + std::string(100'000, '1')), HasSubstr(":2: the line is longer"));
  EXPECT_THAT(InputErrorOf([] { return TextTable("absent.csv"); }),
              HasSubstr("absent.csv: cannot open: No such file"));
  EXPECT_THAT(InputErrorOf([] { return TextTable("."); }), HasSubstr("found a folder"));
}

}  // namespace
}  // namespace haltere
