#pragma once

#include <sstream>

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Runs a RapidCheck property on the same cases each time, and shows the smallest that fails.
template <typename Property>
void ExpectProperty(Property property, int cases = 200) {
  rc::detail::TestParams parameters;
  parameters.seed = 1;
  parameters.maxSuccess = cases;
  const rc::detail::TestResult result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata(), parameters);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
}

/// These may be called only within a property.
inline int AnyInteger(int least, int most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

inline double AnyBetween(double least, double most) {
  return least + (most - least) * AnyInteger(0, 1'000'000) / 1e6;
}

inline Vec3 AnyVector(double largest) {
  return Vec3::NullaryExpr([&] { return AnyBetween(-largest, largest); });
}

}  // namespace haltere
