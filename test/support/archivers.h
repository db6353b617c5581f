#pragma once

#include <gtest/gtest.h>

#include "support/process.h"

namespace haltere {

/// Runs a shell command in `folder`, so that archives come from the programs that users have.
inline void Pack(const std::filesystem::path& folder, const std::string& command) {
  const ProcessResult result = RunProcess({"sh", "-ec", "cd \"$0\"; " + command, folder});
  ASSERT_EQ(result.exit_code, 0) << command << ": " << result.errors;
}

}  // namespace haltere
