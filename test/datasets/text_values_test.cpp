#include "haltere/datasets/text/text_values.h"

#include <random>

#include <gmock/gmock.h>

namespace haltere {
namespace {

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

}  // namespace
}  // namespace haltere
