#include "apps/program_fixture.h"

namespace haltere {
namespace {

using testing::HasSubstr;
using testing::Not;

class ProgramRigs : public ProgramTest {
 protected:
  double AteM(const std::string& out, const char* key = "errors") const {
    return Summary(out).at(key).at("ate_m").at("rmse");
  }
  std::string Warnings(const std::string& out) const { return Summary(out).at("warnings").dump(); }
};

TEST_F(ProgramRigs, TwoPairsOutOfStepHoldInTheDarkWithAnyThreadCount) {
  Simulate({"output=images", "duration_s=5", "frame_rate_hz=10", "stereo=true", "views=2",
            "others.rate_hz=8", "others.phase_s=0.031", "faulty_cameras=0,1",
            "faulty_frames.start_s=2", "faulty_frames.duration_s=2"});
  const std::string trajectory =
      RunTo("one", {"threads=1", "write_tracks=true", "write_observations=true", "smooth=true"});
  EXPECT_EQ(Summary("one").at("cameras"), 4);
  EXPECT_LT(AteM("one"), 0.015);
  EXPECT_LT(AteM("one", "smoothed_errors"), 0.015);
  EXPECT_EQ(Warnings("one"), "[]");
  EXPECT_THAT(LineCount(trajectory), testing::AllOf(testing::Ge(44), testing::Le(50)));
  EXPECT_THAT(folder.Read("one/observations.csv"), HasSubstr("\n1600000003031000000,3,"));
  EXPECT_THAT(folder.Read("one/report.html"), HasSubstr("cam3_features"));
  EXPECT_EQ(RunTo("many", {"threads=8"}), trajectory);
  EXPECT_EQ(RunTo("replayed", {}, "one/tracks"), trajectory);

  ASSERT_EQ(Haltere({"export", folder / "one", "--format", "colmap", "--out", folder / "scene"})
                .exit_code,
            0);
  EXPECT_EQ(LineCount(folder.Read("scene/sparse/0/cameras.txt")), 4);
  EXPECT_THAT(folder.Read("scene/sparse/0/images.txt"), HasSubstr(" 4 cam3_"));
  const std::string findings = Haltere({"check", folder / "sequence"}).output;
  EXPECT_THAT(findings, HasSubstr("cam2 and cam3 match"));
  EXPECT_THAT(findings, Not(HasSubstr("cam0 and cam2")));
}

TEST_F(ProgramRigs, AListOfCamerasKeepsTheirNames) {
  Simulate({"duration_s=5", "views=4"});
  folder.Write("list.yaml", "cameras: [1, 3]\n");
  const std::string trajectory = RunTo(
      "listed", {"--config", folder / "list.yaml", "write_tracks=true", "write_observations=true"});
  EXPECT_EQ(Warnings("listed"), "[]");
  EXPECT_THAT(folder.Read("listed/calibration.yaml"),
              testing::AllOf(HasSubstr("cam3:"), Not(HasSubstr("cam0:"))));
  EXPECT_THAT(folder.Read("listed/calibration_history.csv"), HasSubstr("cam3.focal_length"));
  EXPECT_EQ(RunTo("replayed", {}, "listed/tracks"), trajectory);
  RunTo("again",
        {"--config", folder / "listed/config.yaml", "--calib", folder / "listed/calibration.yaml"});
  RunTo("stereo", {"cameras=stereo"});
  EXPECT_EQ(Summary("stereo").at("cameras"), 2);
  ExpectFailure(TryRun("missing", {"cameras=0,5"}), 2, "cam5: no such folder");
}

TEST_F(ProgramRigs, NoSensorIsDroppedInSilence) {
  Simulate({"duration_s=4", "views=3"});
  std::filesystem::remove(folder / "sequence/mav0/cam2/sensor.yaml");
  for (const std::string name : {"lidar0", "depth0", "leica0"})
    folder.Write("sequence/mav0/" + name + "/data.csv", "1,2\n");
  RunTo("out");
  EXPECT_EQ(Summary("out").at("warnings").size(), 3);
  for (const std::string name : {"lidar0", "depth0", "cam2"})
    EXPECT_THAT(Warnings("out"), HasSubstr(name + ": is not used"));
  EXPECT_THAT(Haltere({"check", folder / "sequence"}).output, HasSubstr("lidar0: is not used"));
  folder.Write("sequence/mav0/cam8/tracks.csv", "");
  ExpectFailure(TryRun("nine"), 2, "at most 8 cameras");
  RunTo("mono", {"cameras=mono"});
  EXPECT_THAT(Warnings("mono"), Not(HasSubstr("mav0/cam")));
}

TEST_F(ProgramRigs, DepthImagesStartARunAtASteadySpeed) {
  Simulate({"output=images", "duration_s=3", "frame_rate_hz=10", "motion=constant_velocity",
            "depth.sigma=0.002"});
  const std::string trajectory = RunTo("out", {"write_tracks=true"});
  EXPECT_GE(LineCount(trajectory), 24);
  EXPECT_LT(AteM("out"), 0.01);
  EXPECT_THAT(folder.Read("out/tracks/mav0/cam0/tracks.csv"), HasSubstr(",depth [m]\n"));
  EXPECT_EQ(RunTo("replayed", {}, "out/tracks"), trajectory);
  EXPECT_THAT(Haltere({"check", folder / "sequence"}).output, HasSubstr("cam0 has depths"));
  TryRun("without", {"depth=false"});
  EXPECT_NE(folder.Read("without/trajectory.tum"), trajectory);

  const std::string first = "/data/1600000000000000000.png";
  folder.Write("sequence/mav0/depth0" + first, folder.Read("sequence/mav0/cam0" + first));
  ExpectFailure(TryRun("shallow"), 2, "must be grey and of 16 bits");
}

TEST_F(ProgramRigs, APlaceThatOneCameraSawIsFoundByAnother) {
  // The map's run has that camera first, and the later one has it second.
  Simulate({"output=images", "duration_s=6", "frame_rate_hz=6", "views=2"});
  RunTo("map", {"cameras=1", "loop_closure=true"});
  RunTo("later", {"--map", folder / "map", "start_s=1"});
  const ProcessResult difference =
      Haltere({"eval", folder / "later/trajectory.tum", folder / "map/trajectory.tum", "--align",
               "none", "--json"});
  EXPECT_LT(nlohmann::json::parse(difference.output).at("ate_m").at("rmse"), 0.08);
}

}  // namespace
}  // namespace haltere
