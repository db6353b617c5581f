// What a run, a comparison and a check say of a recording that is bad in parts.

#include "apps/program_fixture.h"
#include "support/editable_sequence.h"

namespace haltere {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

class Verdict : public ProgramTest {
 protected:
  void SimulateDarkness() const {
    Simulate({"duration_s=9", "tracks.count=60", "faulty_frames.start_s=5",
              "faulty_frames.duration_s=2"});
  }
  Sequence sequence() const { return Sequence::Open(folder / "sequence"); }
};

TEST_F(Verdict, ABadStretchComesFirstAndFailsAStrictRun) {
  SimulateDarkness();
  const ProcessResult result = TryRun("out");
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.output, StartsWith("BAD "));
  const nlohmann::json stretches = Summary("out")["bad_stretches"];
  ASSERT_EQ(stretches.size(), 1);
  EXPECT_NEAR(stretches[0]["from_s"], 5, 0.3);
  EXPECT_NEAR(stretches[0]["to_s"], 7, 0.5);
  EXPECT_THAT(stretches[0]["cause"], HasSubstr("no usable features"));

  ExpectFailure(TryRun("strict", {"--strict"}), 3, "the run is bad from");
  EXPECT_EQ(folder.Read("strict/trajectory.tum"), folder.Read("out/trajectory.tum"));
  RunTo("sound", {"--strict", "duration_s=4.5"});
  EXPECT_TRUE(Summary("sound")["bad_stretches"].empty());
}

TEST_F(Verdict, TablesMarkARunWithABadStretch) {
  SimulateDarkness();
  const ProcessResult result = Haltere({"compare", folder / "sequence", "--out", folder / "out"});
  EXPECT_EQ(result.exit_code, 0) << result.errors;
  EXPECT_THAT(result.output, HasSubstr("bad for 2."));
  EXPECT_THAT(folder.Read("out/results.csv"), HasSubstr("bad from 5."));
}

TEST_F(Verdict, CheckSaysThatARunWouldNeverStart) {
  Simulate({"duration_s=8", "tracks.count=60", "motion=constant_velocity"});
  const ProcessResult result = Haltere({"check", folder / "sequence"});
  EXPECT_EQ(result.exit_code, 3);
  EXPECT_THAT(result.output, HasSubstr("a trial run never started"));
  EXPECT_THAT(result.output, Not(HasSubstr("Nothing was found")));
}

TEST_F(Verdict, CheckNamesAnAccelerometerThatReadsDouble) {
  Simulate({"duration_s=10", "tracks.count=60", "motion=rest_then_flight"});
  EditImu(sequence(), [](ImuSample& sample) { sample.accel *= 2; });
  EXPECT_THAT(Haltere({"check", folder / "sequence"}).output,
              HasSubstr("the accelerometer's gain is wrong"));
}

TEST_F(Verdict, AdvisedNoiseFiguresAreInTheRunsCalibration) {
  Simulate({"duration_s=8", "tracks.count=60"});
  EditCalibration(sequence(), [](Calibration& it) { it.imu_noise.gyro_density *= 100; });
  RunTo("first");
  EXPECT_THAT(Summary("first")["warnings"].dump(), HasSubstr("put these figures"));
  RunTo("second", {"--calib", folder / "first/calibration.yaml"});
  EXPECT_EQ(Summary("second")["warnings"].dump(), "[]");
}

TEST_F(Verdict, ACreepWithOneCameraWarnsOfItsScale) {
  Simulate({"duration_s=25", "tracks.count=80", "motion=creep", "seed=3"});
  RunTo("out");
  EXPECT_THAT(Summary("out")["warnings"].dump(), HasSubstr("the scale is uncertain"));
}

TEST_F(Verdict, AStepOfOneClockIsBridgedAndPosesKeepTheirFramesStamps) {
  constexpr TimeNs kStepNs = 3'600'000'000'000;
  Simulate({"duration_s=8", "tracks.count=60"});
  const std::string sound = RunTo("sound");
  const TimeNs at_ns = ImuReader(sequence().ImuData()).Take().t_ns + 5'020'000'000;
  const auto step_from = [&](TimeNs from_ns, TimeNs by_ns) {
    return [=](TimeNs t_ns) { return std::to_string(t_ns + (t_ns > from_ns ? by_ns : 0)); };
  };
  EditStamps(sequence().ImuData(), step_from(at_ns, kStepNs));
  EXPECT_EQ(RunTo("imu"), sound);
  EXPECT_THAT(Summary("imu")["warnings"].dump(), HasSubstr("the IMU's clock was set ahead"));

  EditStamps(sequence().ImuData(), step_from(at_ns, -kStepNs));
  EditStamps(folder / "sequence/mav0/cam0/tracks.csv", step_from(at_ns, kStepNs));
  const std::string stepped = RunTo("camera");
  EXPECT_THAT(Summary("camera")["warnings"].dump(), HasSubstr("the cameras' clock was set ahead"));
  EXPECT_EQ(Summary("camera")["resets"].size(), 0);
  EXPECT_EQ(LineCount(stepped), LineCount(sound));
  const auto last_stamp_s = [](const std::string& text) {
    return std::stod(text.substr(text.rfind('\n', text.size() - 2)));
  };
  EXPECT_NEAR(last_stamp_s(stepped) - last_stamp_s(sound), ToSeconds(kStepNs), 0.002);
}

}  // namespace
}  // namespace haltere
