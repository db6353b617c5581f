#pragma once

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "support/process.h"

namespace haltere {

/// Runs build/haltere as a user would, on a sequence in the folder "sequence".
class ProgramTest : public testing::Test {
 protected:
  using Words = std::vector<std::string>;

  static Words Join(Words first, const Words& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  static ProcessResult Haltere(const Words& words) {
    return RunProcess(Join({HALTERE_PROGRAM}, words));
  }

  void Simulate(const Words& settings) const {
    const ProcessResult result =
        Haltere(Join({"simulate", "--out", folder / "sequence"}, settings));
    ASSERT_EQ(result.exit_code, 0) << result.errors;
  }

  ProcessResult TryRun(const std::string& out, const Words& more = {},
                       const std::filesystem::path& sequence = "sequence") const {
    return Haltere(Join({"run", folder / sequence, "--out", folder / out}, more));
  }

  /// Expects success, and returns the text of trajectory.tum.
  std::string RunTo(const std::string& out, const Words& more = {},
                    const std::filesystem::path& sequence = "sequence") const {
    const ProcessResult result = TryRun(out, more, sequence);
    EXPECT_EQ(result.exit_code, 0) << result.errors;
    std::string trajectory = folder.Read(out + "/trajectory.tum");
    EXPECT_FALSE(trajectory.empty());
    return trajectory;
  }

  nlohmann::json Summary(const std::string& out) const {
    return nlohmann::json::parse(folder.Read(out + "/summary.json"));
  }

  static int LineCount(const std::string& text) {
    return static_cast<int>(std::count(text.begin(), text.end(), '\n'));
  }

  static void ExpectFailure(const ProcessResult& result, int exit_code, const std::string& words) {
    EXPECT_EQ(result.exit_code, exit_code) << result.errors;
    EXPECT_THAT(result.errors, testing::HasSubstr(words));
  }

  TemporaryFolder folder;
};

}  // namespace haltere
