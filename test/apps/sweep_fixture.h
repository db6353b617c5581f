#pragma once

#include "apps/program_fixture.h"

namespace haltere {

constexpr const char* kShortFlight =
    "sequences: {flight: {simulate: {duration_s: 1.2, stereo: true, tracks.count: 40}}}\n";

class SweepTest : public ProgramTest {
 protected:
  Words Command(const std::string& out, const Words& more = {}) const {
    return Join({HALTERE_PROGRAM, "sweep", folder / "sweep.yaml", "--out", folder / out}, more);
  }

  /// Expects success, and returns the progress messages.
  std::string Sweep(const std::string& out, const Words& more = {}) const {
    const ProcessResult result = RunProcess(Command(out, more));
    EXPECT_EQ(result.exit_code, 0) << result.errors;
    return result.errors;
  }

  void ExpectRejected(const std::string& yaml, const std::string& words) const {
    folder.Write("sweep.yaml", yaml);
    ExpectFailure(RunProcess(Command("out")), 2, words);
    EXPECT_FALSE(exists(folder / "out")) << yaml;
  }
};

}  // namespace haltere
