#include <opencv2/imgcodecs.hpp>

#include "apps/program_fixture.h"
#include "support/editable_sequence.h"

namespace haltere {
namespace {

TEST_F(ProgramTest, ATumViExportRunsAsTheEurocFolderDoes) {
  namespace fs = std::filesystem;
  Simulate(
      {"output=images", "lens=equidistant", "stereo=true", "duration_s=2", "frame_rate_hz=10"});
  const Sequence sequence = Sequence::Open(folder / "sequence");
  WriteKalibrFile(folder / "kalibr.yaml", ReadCalibration(sequence, {0, 1}));
  const std::string expected = RunTo("euroc", {"--calib", folder / "kalibr.yaml"});

  const std::string kalibr = folder.Read("kalibr.yaml");
  folder.Write("sequence/dso/camchain.yaml", kalibr.substr(0, kalibr.find("imu0:")));
  fs::rename(sequence.ImuYaml(), folder / "sequence/dso/imu_config.yaml");
  fs::rename(sequence.GroundTruth().parent_path(), sequence.mav0() / "mocap0");
  for (const int camera : {0, 1}) {
    fs::remove(sequence.CameraYaml(camera));
    for (const fs::directory_entry& image : fs::directory_iterator(sequence.ImageFolder(camera))) {
      cv::Mat deep;
      cv::imread(image.path(), cv::IMREAD_UNCHANGED).convertTo(deep, CV_16U, 256, 100);
      cv::imwrite(image.path(), deep);
    }
  }
  EXPECT_EQ(RunTo("tum", {"write_tracks=true"}), expected);
  EXPECT_EQ(Summary("tum").at("errors"), Summary("euroc").at("errors"));
  EXPECT_EQ(RunTo("replay", {}, "tum/tracks"), expected);

  fs::remove(sequence.ImageList(0));
  fs::remove(sequence.ImageList(1));
  fs::rename(folder / "sequence", folder / "Zoë's vol (copie 2)");
  EXPECT_EQ(RunTo("unlisted", {}, "Zoë's vol (copie 2)"), expected);
}

TEST_F(ProgramTest, ASweepConvertsTheImuOnceAndHeedsTheTimeOffset) {
  Simulate({"output=images", "duration_s=2", "frame_rate_hz=10"});
  EditImu(Sequence::Open(folder / "sequence"), [](ImuSample& it) {
    it = {it.t_ns + 50'000'000'000, it.gyro / kRadiansPerDegree, it.accel};
  });
  const Words cures = {"imu.gyro_unit=deg/s", "time_offset_s=50"};
  const std::string file = folder.Write("sweep.yaml", "sequences: [sequence]\n");
  ExpectFailure(Haltere({"sweep", file, "--out", folder / "sweep", cures[1]}), 2, cures[0]);
  EXPECT_EQ(Haltere(Join({"sweep", file, "--out", folder / "sweep"}, cures)).exit_code, 0);
  EXPECT_EQ(folder.Read("sweep/runs/sequence/default/trajectory.tum"), RunTo("run", cures));
}

}  // namespace
}  // namespace haltere
