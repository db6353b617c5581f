#include <fmt/format.h>
#include <gmock/gmock.h>

#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/sequences/imu_reader.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

class ForeignLayout : public testing::Test {
 protected:
  void WriteImage(const std::string& name, int width = 4) const {
    WritePng(folder.Write(name, ""), {width, 2, std::vector<std::uint8_t>(2 * width)});
  }

  void WriteKittiDrive(int width) const {
    const std::string turn = ": 0 -1 0 0 0 -1 1 0 0\n";
    const std::string unit = ": 1 0 0 0 1 0 0 0 1\n";
    folder.Write("day/calib_imu_to_velo.txt",
                 "calib_time: 25-May-2012 16:47:16\nR" + unit + "T: -0.8 0.3 -0.7\n");
    folder.Write("day/calib_velo_to_cam.txt", "R" + turn + "T: 0 0 -0.2\n");
    std::string cameras;
    for (const int i : {0, 1}) {
      cameras += fmt::format(
          "S_0{0}: 6 2\nK_0{0}: 9 0 3 0 8 1 0 0 1\nD_0{0}: -0.3 0.2 0 0 -0.07\nR_0{0}{1}T_0{0}: "
          "{2} 0 0\n"
          "S_rect_0{0}: 4 2\nR_rect_0{0}{1}P_rect_0{0}: 7 0 2 {3} 0 7 1 0 0 0 1 0\n",
          i, unit, -0.5 * i, -3.5 * i);
      folder.Write(fmt::format("day/drive/image_0{}/timestamps.txt", i),
                   "\r\n2011-09-26 13:02:25.964389445\r\n");
      WriteImage(fmt::format("day/drive/image_0{}/data/0000000001.png", i), width);
      folder.Write(
          fmt::format("day/drive/oxts/data/000000000{}.txt", i),
          fmt::format(
              "{} 8 100 0 0 1.5707963268 0 0 0 0 0 1 2 9 0 0 0 0.1 0.2 0.3 0 0 0 0 0 4 10 4 4 0\n",
              49 + 1e-4 * i));
    }
    folder.Write("day/calib_cam_to_cam.txt", cameras);
    folder.Write("day/drive/oxts/timestamps.txt",
                 "2011-09-26 13:02:25.96\n2011-09-26 13:02:25.97\n");
  }

  TemporaryFolder folder;
  Sequence target = Sequence::Under(folder / "out");
};

TEST_F(ForeignLayout, KittiGivesItsImuTruthAndRectifiedCameras) {
  WriteKittiDrive(4);
  ASSERT_TRUE(IsKittiDrive(folder / "day/drive"));
  ImportKittiDrive(folder / "day/drive/", target);
  EXPECT_THAT(folder.Read("out/mav0/cam1/data.csv"), HasSubstr("\n1317042145964389445,"));
  EXPECT_THAT(folder.Read("out/mav0/imu0/data.csv"),
              HasSubstr("\n1317042145970000000,0.1,0.2,0.3,1,2,9\n"));
  const CameraCalibration right = ReadCalibration(target, {0, 1}).cameras[1];
  EXPECT_EQ(right.model.intrinsics(), Vec<4>(7, 7, 2, 1));
  EXPECT_LT((right.T_imu_cam * Vec3(0, 0, 1) - Vec3(2, -0.8, 0.7)).norm(), 1e-9);
  TrajectoryReader truth(target.GroundTruth());
  truth.Next();
  EXPECT_LT((truth.Next()->T_world_imu * Vec3::UnitX() - Vec3(0, 12.13, 0)).norm(), 0.01);
}

TEST_F(ForeignLayout, KittiGivesItsFixesOnlyOnRequestAndWarns) {
  WriteKittiDrive(4);
  std::vector<std::string> warnings;
  ImportKittiDrive(folder / "day/drive", target);
  EXPECT_TRUE(ReadGnss(target, warnings).fixes.empty());
  const Sequence aided = Sequence::Under(folder / "aided");
  EXPECT_THAT(ImportKittiDrive(folder / "day/drive", aided, /*with_gnss=*/true),
              testing::Contains(HasSubstr("also the reference")));
  const std::vector<GnssFix> fixes = ReadGnss(aided, warnings).fixes;
  ASSERT_EQ(fixes.size(), 2);
  EXPECT_NEAR(fixes[1].antenna.latitude_deg, 49.0001, 1e-12);
  EXPECT_EQ(fixes[1].t_ns, 1317042145970000000);
}

TEST_F(ForeignLayout, KittisRawImagesGetTheirDistortion) {
  WriteKittiDrive(6);
  ImportKittiDrive(folder / "day/drive", target);
  const CameraCalibration right = ReadCalibration(target, {0, 1}).cameras[1];
  EXPECT_THAT(right.model.coefficients(), testing::ElementsAre(-0.3, 0.2, 0, 0, -0.07));
  EXPECT_LT((right.T_imu_cam.position - Vec3(1, -0.8, 0.7)).norm(), 1e-9);
  folder.Write("day/drive/oxts/timestamps.txt", "2011-09-26 13:02:25.96\n2011-13-26 13:02:25.97\n");
  EXPECT_THAT(InputErrorOf([&] {
                ImportKittiDrive(folder / "day/drive", Sequence::Under(folder / "again"));
              }),
              HasSubstr("timestamps.txt:2: expected a time"));
}

TEST_F(ForeignLayout, UzhFpvGivesItsImagesImuAndTruth) {
  WriteImage("fpv/img/image_0_0.png");
  folder.Write("fpv/left_images.txt",
               "# id timestamp image_name\n0 1540820283.25 img/image_0_0.png\n1 1540820283.3 "
               "img/image_0_0.png\n");
  folder.Write("fpv/imu.txt",
               "# id timestamp ang_vel_x ang_vel_y ang_vel_z lin_acc_x lin_acc_y lin_acc_z\n0 "
               "1540820283.2 1 2 3 4 5 6\n1 1540820283.202 1 2 3 4 5 6\n");
  folder.Write("fpv/groundtruth.txt",
               "# timestamp tx ty tz qx qy qz qw\n1540820283.2 1 2 3 0.6 0 0 0.8\n");
  ASSERT_TRUE(IsUzhFolder(folder / "fpv"));
  ImportUzhFolder(folder / "fpv", target);
  EXPECT_EQ(ImageReader().Read(target.ImageFolder(0) / "1540820283250000000.png")->width, 4);
  EXPECT_THAT(folder.Read("out/mav0/imu0/data.csv"),
              HasSubstr("\n1540820283202000000,1,2,3,4,5,6\n"));
  EXPECT_NEAR(TrajectoryReader(target.FindReference().value()).Next()->T_world_imu.rotation.w(),
              0.8, 1e-9);
}

TEST_F(ForeignLayout, APhonesSensorsAreMergedHoweverTheyAreSaved) {
  constexpr TimeNs kBootNs = 84'000'000'000'000;
  std::string gyro;
  std::string accel = "time;z [g];y [g];x [g]\r\n";
  for (TimeNs i = 0; i <= 40; ++i) gyro += fmt::format("0.5,0,{},{}\n", i, kBootNs + i * 2'500'000);
  for (TimeNs i = 0; i <= 10; ++i)
    accel += fmt::format("{};1,0;0;{}\r\n", kBootNs + i * 10'000'000, i);
  folder.Write("VID_1.mp4", "");
  folder.Write("1/VID_1_gyro.csv", gyro);
  folder.Write("1/VID_1_accel.csv", accel);
  folder.Write("1/VID_1_timestamps.csv", "0 84000.05\n1 84000.1\n2 84000.15\n");
  const PhoneFiles files = FindPhoneFiles(folder.path(), {}).value();
  EXPECT_EQ(ReadFrameTimes(files.frames).at(1), kBootNs + 100'000'000);
  ImportPhoneImu(files, target);
  ImuReader reader(target.ImuData());
  for (int i = 0; i <= 40; ++i) {
    const ImuSample sample = reader.Take();
    EXPECT_EQ(sample.gyro, Vec3(0.5, 0, i));
    EXPECT_LT((sample.accel - 9.80665 * Vec3(i / 4.0, 0, 1)).norm(), 1e-9);
  }
  folder.Write("other_gyro.csv", gyro);
  EXPECT_THAT(InputErrorOf([&] { FindPhoneFiles(folder.path(), {}); }),
              HasSubstr("name one with --gyro"));
}

}  // namespace
}  // namespace haltere
