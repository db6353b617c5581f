#include "apps/program_fixture.h"

namespace haltere {
namespace {

TEST_F(ProgramTest, AFlagFileGivesFlagsAndSettingsThatTheCommandLineOverrides) {
  const std::string file =
      folder.Write("flags", "# Mine\r\n--config=filter\r\n\r\n  start_s=7\r\n");
  const ProcessResult filed = Haltere({"config", "--flagfile", file});
  ASSERT_EQ(filed.exit_code, 0) << filed.errors;
  EXPECT_EQ(filed.output, Haltere({"config", "--config", "filter", "start_s=7"}).output);
  EXPECT_EQ(Haltere({"config", "--config=mono", "--flagfile=" + file}).output,
            Haltere({"config", "--config", "mono", "start_s=7"}).output);
}

TEST_F(ProgramTest, LogsWhatIsAskedForAndWhere) {
  Simulate({"duration_s=3"});
  const std::string line = "moving_start.cpp";
  EXPECT_THAT(TryRun("out").errors, testing::Not(testing::HasSubstr(line)));
  EXPECT_THAT(TryRun("out", {"--v=1"}).errors, testing::HasSubstr(line));
  EXPECT_THAT(TryRun("out", {"--vmodule", "moving_start=1"}).errors, testing::HasSubstr(line));
  EXPECT_THAT(TryRun("out", {"--v=1", "--log_dir", folder / "logs"}).errors,
              testing::Not(testing::HasSubstr(line)));
  EXPECT_THAT(folder.Read("logs/haltere.INFO"), testing::HasSubstr(line));
}

}  // namespace
}  // namespace haltere
