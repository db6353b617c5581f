#include "haltere/evaluation/report/peaks.h"

#include <gmock/gmock.h>

namespace haltere {
namespace {

TEST(Peaks, AreTheHighestSummitsAndNotTheirSlopes) {
  Peaks peaks(2);
  const std::array heights = {1.0, 3.0, 0.5, 2.0};
  for (int i = 0; i < 400; ++i)
    peaks.Offer(0.1 * i, heights.at(i / 100) * (1 - std::abs(i % 100 - 50) / 10.0));
  EXPECT_THAT(peaks.highest(),
              testing::ElementsAre(testing::FieldsAre(15, 3), testing::FieldsAre(35, 2)));
}

}  // namespace
}  // namespace haltere
