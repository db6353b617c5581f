#pragma once

#include <cstdint>

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace haltere {

/// Runs `check` once with each instruction set that this processor has.
template <typename Check>
void ForEachSimdTarget(const Check& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// The same for those with fused multiply-add, on which results are promised to the bit.
template <typename Check>
void ForEachFmaTarget(const Check& check) {
  ForEachSimdTarget([&] {
    if (hwy::SupportedTargets() <= HWY_AVX2) check();
  });
}

}  // namespace haltere
