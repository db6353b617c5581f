#include <fmt/format.h>
#include <gmock/gmock.h>

#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/tables/table_rows.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

class TableWidth : public testing::Test {
 protected:
  // In `row`, {0} is a counter, {1} the stamp, and {2} and {3} its seconds and nanoseconds.
  std::filesystem::path Write(const std::string& header, const std::string& row) const {
    std::string text = header + '\n';
    for (int i = 0; i < 20; ++i) {
      const int rest_ns = 100'000'000 + 5'000'000 * i;
      text +=
          fmt::format(fmt::runtime(row + '\n'), i, fmt::format("4908.{}", rest_ns), 4908, rest_ns);
    }
    return folder.Write("table.txt", text);
  }

  void ExpectTheImu(const std::string& header, const std::string& row) const {
    ImuReader reader(Write(header, row));
    reader.Take();
    EXPECT_EQ(ImuRow(reader.Take()), "4908105000000,0.1,0.2,0.3,9.5,2.5,1.5\n") << header << row;
  }

  TemporaryFolder folder;
  const std::string names = "time,gx,gy,gz,ax,ay,az";
  const std::string values = "0.1,0.2,0.3,9.5,2.5,1.5";
};

TEST_F(TableWidth, AnUnnamedCounterIsNotTheStamp) {
  ExpectTheImu("# timestamp ang_vel_x ang_vel_y ang_vel_z lin_acc_x lin_acc_y lin_acc_z",
               "{0} {1} 0.1 0.2 0.3 9.5 2.5 1.5");
  ExpectTheImu(names, "{0},{1}," + values);
  ExpectTheImu("", "{0},{1}," + values);
}

TEST_F(TableWidth, UnnamedColumnsAreFoundWhereverTheyStand) {
  ExpectTheImu(names, "{1},{0}," + values);
  ExpectTheImu(names, "{1},25.5," + values);
  ExpectTheImu(names, "{1},0.1,0.2,0.3,25.5,9.5,2.5,1.5");
  ExpectTheImu(names, "{1}," + values + ",25.5");
  ExpectTheImu(names, "{1}," + values + ",20.5,-3.5,41.5");
  ExpectTheImu(names, "{1}," + values + ",,");
  ExpectTheImu(names, "{2},{3}," + values);
}

TEST_F(TableWidth, AHeaderCountsEvenIfItsNamesAreUnknown) {
  ExpectTheImu("time,p,q,r,f1,f2,f3", "{1},{0}," + values);
  ExpectTheImu("time,p,q,r,f1,f2,f3", "{2},{3}," + values);
  EXPECT_THAT(
      InputErrorOf([&] { return ImuReader(Write("time,ax,ay,az,p,q,r", "{1},{0}," + values)); }),
      testing::HasSubstr("the header is ambiguous"));
}

TEST_F(TableWidth, NamesWithoutAColumnAreLeftOut) {
  ExpectTheImu("id," + names + ",temperature", "{1}," + values + ",25.5");
  ExpectTheImu("id," + names + ",temperature", "{0},{1}," + values);
  ExpectTheImu(names + ",temperature", "{1}," + values);
}

TEST_F(TableWidth, WhatTheValuesDoNotSettleIsRefused) {
  for (const char* row : {"{1},0.1,0.2,0.3,0.4,0.5,9.5,0.6", "{1},{1},0.1,0.2,0.3,9.5,2.5,1.5"}) {
    EXPECT_THAT(InputErrorOf([&] { return ImuReader(Write(names, row)); }),
                testing::HasSubstr("table.txt:2: the header names 7 columns and the rows have 8"));
  }
}

TEST_F(TableWidth, OtherTablesAreSettledToo) {
  TrajectoryReader poses(
      Write("# timestamp tx ty tz qx qy qz qw", "{0} {1} 1.5 2.5 3.5 0.6 0 0 0.8"));
  const TrajectoryRow pose = poses.Next().value();
  EXPECT_EQ(pose.t_ns, 4908'100'000'000);
  EXPECT_EQ(pose.T_world_imu.position, Vec3(1.5, 2.5, 3.5));
  const CameraRecord image =
      OpenImages(Write("# timestamp image_name", "{0} {1} a.png"), "img")->Next().value();
  EXPECT_EQ(image.t_ns, 4908'100'000'000);
  EXPECT_EQ(image.image, "img/a.png");
}

TEST_F(TableWidth, AlphaIsWhicheverSensorHasNoOtherName) {
  ExpectTheImu("timestamp, a_x, a_y, a_z, alpha_x, alpha_y, alpha_z",
               "{1},9.5,2.5,1.5,0.1,0.2,0.3");
  ExpectTheImu("timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z", "{1}," + values);
}

}  // namespace
}  // namespace haltere
