#pragma once

#include <filesystem>

#include <gtest/gtest.h>

namespace haltere {

/// Real recordings are too large for the repository. They lie beside it, or are absent.
inline std::filesystem::path SharedData() { return HALTERE_SOURCE_DIR "/../shared/data"; }

/// The fixture of tests that read SharedData(); they are reported as skipped without it.
class SharedDataTest : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedData())) GTEST_SKIP() << "no data in " << SharedData();
  }
};

}  // namespace haltere
