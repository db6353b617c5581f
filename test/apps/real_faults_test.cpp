#include <set>

#include "haltere/datasets/images/image_file.h"

#include "apps/program_fixture.h"
#include "support/editable_sequence.h"
#include "support/shared_data.h"

namespace haltere {
namespace {

using testing::HasSubstr;

/// Each test spoils its own copy of a real flight, whose images are only linked.
class SpoiltFlight : public ProgramTest {
 protected:
  void SetUp() override {
    namespace fs = std::filesystem;
    if (!fs::exists(original)) GTEST_SKIP() << "no data in " << original;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(original)) {
      const fs::path copy = folder / "sequence" / entry.path().lexically_relative(original);
      if (entry.is_directory()) {
        fs::create_directories(copy);
      } else {
        fs::create_directories(copy.parent_path());
        fs::create_symlink(entry.path(), copy);  // The edits replace links, and never follow them.
      }
    }
  }

  ProcessResult Check(const Words& settings = {}) const {
    return Haltere(Join({"check", folder / "sequence"}, settings));
  }

  void ExpectFinding(int exit_code, const std::string& words) const {
    const ProcessResult result = Check();
    EXPECT_EQ(result.exit_code, exit_code) << result.output << result.errors;
    EXPECT_THAT(result.output + result.errors, HasSubstr(words));
  }

  /// Both commands stop at once, and `run` before it writes.
  void ExpectRefusal(const std::string& words) const {
    ExpectFinding(2, words);
    ExpectFailure(TryRun("out"), 2, words);
    EXPECT_FALSE(std::filesystem::exists(folder / "out"));
  }

  void ExpectCure(const std::string& setting) const {
    ExpectRefusal(setting);
    RunTo("out", {setting, "duration_s=4"});
    EXPECT_LT(AteOf("out"), 0.05);
  }

  double AteOf(const std::string& out) const {
    return Summary(out).at("/errors/ate_m/rmse"_json_pointer);
  }

  double CleanAte() const {
    RunTo("clean", {}, original);
    return AteOf("clean");
  }

  void ReplaceInFile(const std::string& file, const std::string& text,
                     const std::string& by) const {
    std::string all = folder.Read("sequence/mav0/" + file);
    WriteWholeFile(sequence.mav0() / file, all.replace(all.find(text), text.size(), by));
  }

  std::set<std::filesystem::path> Images() const {
    return {std::filesystem::directory_iterator(sequence.ImageFolder(0)), {}};
  }

  std::filesystem::path original = SharedData() / "euroc_mh05_flight";
  Sequence sequence = Sequence::Under(folder / "sequence");
};

TEST_F(SpoiltFlight, UneditedSequencesRaiseNoAlarm) {
  for (const char* name :
       {"euroc_mh05_flight", "euroc_mh01_stereo", "tango_walk", "course_clean", "course_noisy"}) {
    const ProcessResult result = Haltere({"check", SharedData() / name});
    EXPECT_EQ(result.exit_code, 0) << name;
    EXPECT_THAT(result.output, HasSubstr("Nothing was found")) << name;
  }
}

TEST_F(SpoiltFlight, AccelerometerInG) {
  EditImu(sequence, [](ImuSample& it) { it.accel /= 9.81; });
  ExpectCure("imu.accel_unit=g");
}

TEST_F(SpoiltFlight, GyroInDegrees) {
  EditImu(sequence, [](ImuSample& it) { it.gyro *= 57.3; });
  ExpectCure("imu.gyro_unit=deg/s");
}

TEST_F(SpoiltFlight, ColumnGroupsSwappedUnderNoHeader) {
  EditImu(
      sequence, [](ImuSample& it) { std::swap(it.gyro, it.accel); }, "");
  ExpectCure("imu.order=accel_first");
}

TEST_F(SpoiltFlight, ExtrinsicsInverted) {
  EditCalibration(sequence, [](Calibration& it) {
    it.cameras[0].T_imu_cam = it.cameras[0].T_imu_cam.Inverse();
  });
  ExpectFinding(2, "the inverse fits the motion");
  ExpectFailure(TryRun("out", {"duration_s=6"}), 3, "the inverse fits the motion");
}

TEST_F(SpoiltFlight, OneGyroAxisNegated) {
  EditImu(sequence, [](ImuSample& it) { it.gyro.y() *= -1; });
  ExpectFinding(2, "the gyro and the camera's rotation disagree");
  ExpectFailure(TryRun("out", {"duration_s=6"}), 3, "set imu.gyro_axes=x,-y,z");
}

TEST_F(SpoiltFlight, ImuOnAnotherClock) {
  EditImu(sequence, [](ImuSample& it) { it.t_ns -= 1'400'000'000'000'000'000; });
  ExpectRefusal("the clocks do not overlap: the IMU runs from 3638537.577829376 to ");
  ExpectRefusal("the frames from 1403638538.577829376 to ");
  RunTo("out", {"time_offset_s=-1400000000", "duration_s=3"});
}

TEST_F(SpoiltFlight, CameraStampsLate) {
  EditStamps(sequence.ImageList(0), [](TimeNs t_ns) { return std::to_string(t_ns + 80'000'000); });
  ExpectFinding(0, "a time offset of -80 ms");
  RunTo("out");
  EXPECT_THAT(Summary("out").at("warnings").dump(), HasSubstr("80 ms later"));
  EXPECT_LT(AteOf("out"), 1.5 * CleanAte());
}

TEST_F(SpoiltFlight, ImuRowsRepeatedSwappedNotFiniteAndCutShort) {
  EditLines(sequence.ImuData(), [](std::vector<std::string>& lines) {
    for (std::size_t i = 500; i < 5000; i += 500) std::swap(lines[i], lines[i + 1]);
    for (std::size_t i = 250; i < 5000; i += 1000) lines[i] += lines[i];
    lines[2100].replace(20, lines[2100].find(',', 20) - 20, "NaN");
    lines.back().resize(50);
  });
  const std::string counts =
      "5 repeated, dropped; 9 out of order, sorted; 2 not finite or cut short, dropped";
  ExpectFinding(0, counts);
  RunTo("out");
  EXPECT_EQ(Summary("out").at("warnings").size(), 1);
  EXPECT_THAT(Summary("out").at("warnings").dump(), HasSubstr(counts));
  EXPECT_LT(AteOf("out"), 1.1 * CleanAte());
}

TEST_F(SpoiltFlight, OneImageMissingAndOneTruncated) {
  const std::set<std::filesystem::path> images = Images();
  std::filesystem::remove(*std::next(images.begin(), 40));
  const std::filesystem::path cut = *std::next(images.begin(), 60);
  WriteWholeFile(cut, folder.Read(cut).substr(0, 20'000));
  ExpectFinding(0, "unreadable images were skipped: 2");
  RunTo("out", {"duration_s=4"});
  EXPECT_THAT(Summary("out").at("warnings").dump(), HasSubstr("unreadable images were skipped: 2"));
}

TEST_F(SpoiltFlight, AllImagesBlack) {
  WritePng(folder / "black.png", {752, 480, std::vector<std::uint8_t>(752 * 480)});
  for (const std::filesystem::path& image : Images())
    WriteWholeFile(image, folder.Read("black.png"));
  ExpectFinding(3, "no features");
  ExpectFailure(TryRun("out"), 3, "no features");
}

TEST_F(SpoiltFlight, WrongValuesInSensorFiles) {
  ReplaceInFile("cam0/sensor.yaml", "[752, 480]", "[640, 480]");
  ExpectRefusal("resolution: [640, 480]");
  ReplaceInFile("imu0/sensor.yaml", "1.6968e-04", "0");
  ExpectRefusal("gyroscope_noise_density must be above zero");
  ReplaceInFile("cam0/sensor.yaml", "0.0148655429818", "0.5");
  ExpectRefusal("T_BS is not a rigid transform");
}

TEST_F(SpoiltFlight, StampsRoundedByASpreadsheet) {
  for (const std::filesystem::path& file : {sequence.ImuData(), sequence.ImageList(0)}) {
    EditStamps(file, [](TimeNs) { return "1.40364E+18"; });
    ExpectRefusal(file.string() + ":2: the stamps were rounded, as by a spreadsheet");
  }
}

TEST_F(SpoiltFlight, OutUnwritableOrTheDiskFull) {
  const std::string earlier = RunTo("out", {"duration_s=3"});
  ExpectFailure(TryRun("out/summary.json/below"), 2, "cannot create this folder");
  ExpectFailure(RunProcess({"prlimit", "--fsize=40000", HALTERE_PROGRAM, "run", folder / "sequence",
                            "--out", folder / "out"}),
                2, "cannot write");
  EXPECT_EQ(folder.Read("out/trajectory.tum"), earlier);
  EXPECT_EQ(Summary("out").at("status"), "ok");
}

}  // namespace
}  // namespace haltere
