#include <cstring>

#include <gmock/gmock.h>

#include "haltere/datasets/results/ply_writer.h"
#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/sequence_reader.h"
#include "haltere/datasets/sequences/tracks_writer.h"
#include "haltere/datasets/tables/table_rows.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

FrameEstimate ExampleEstimate() {
  FrameEstimate estimate{.state = {1403636584763555584,
                                   {Quat(0.8, 0.6, 0, 0), {1, 2, 3}},
                                   {4, 5, 6},
                                   {{7, 8, 9}, {10, 11, 12}}}};
  estimate.pose_covariance = Vec6(1, 2, 3, 4, 5, 6) * Vec6(1, 2, 3, 4, 5, 6).transpose();
  return estimate;
}

TEST(TableRows, FollowTheColumnOrdersOfTumAndEuroc) {
  const NavState state = ExampleEstimate().state;
  EXPECT_EQ(TumRow(state),
            "1403636584.763555584 1.000000000 2.000000000 3.000000000 "
            "0.600000000 0.000000000 0.000000000 0.800000000\n");
  const TemporaryFolder folder;
  TextTable table(folder.Write("truth.csv", GroundTruthHeader() + GroundTruthRow(state)),
                  {{{Column::kStamp}}, kPoseStamps});
  ASSERT_TRUE(table.NextRow());
  std::vector<double> values;
  for (std::size_t i = 1; i < table.columns(); ++i) values.push_back(table.Number(i));
  EXPECT_THAT(values, testing::ElementsAre(1, 2, 3, 0.8, 0.6, 0, 0, 4, 5, 6, 7, 8, 9, 10, 11, 12));
}

TEST(TrajectoryReader, ReadsWhatIsWritten) {
  const FrameEstimate estimate = ExampleEstimate();
  const TemporaryFolder folder;
  const auto read = [&](const std::string& text) {
    return TrajectoryReader(folder.Write("poses", text)).Next().value();
  };
  const std::string states = StatesHeader() + StatesRow(estimate);
  for (const std::string& text : {TumRow(estimate.state), GroundTruthRow(estimate.state), states}) {
    const TrajectoryRow row = read(text);
    EXPECT_EQ(row.t_ns, estimate.state.t_ns);
    EXPECT_LT(row.T_world_imu.Minus(estimate.state.T_world_imu).norm(), 1e-9);
    EXPECT_EQ(row.covariance.has_value(), text == states);
  }
  EXPECT_EQ(*read(states).covariance, estimate.pose_covariance);
  EXPECT_THAT(InputErrorOf([&] { read("0 1 2 3 0 0 0 0\n"); }),
              HasSubstr("poses:1: the quaternion"));
  EXPECT_THAT(InputErrorOf([&] { read("1 0 0 0 0 1 0 0 0 0 1 0\n"); }), HasSubstr("found 12"));
}

TEST(PlyWriter, LeavesAValidFileAfterEveryCall) {
  const TemporaryFolder folder;
  PlyWriter writer(folder / "map.ply");
  for (int count = 0; count <= 12; count += 6) {
    const std::string bytes = folder.Read("map.ply");
    EXPECT_THAT(bytes, HasSubstr("\nelement vertex " + std::to_string(count) + "\n"));
    EXPECT_EQ(bytes.size() - bytes.find("end_header\n"), 11 + 15 * count);
    writer.Add(std::vector(6, MapPoint{{1, 2, 3}, {'r', 'g', 'b'}}));
  }
  const std::string bytes = folder.Read("map.ply");
  std::array<float, 3> position{};
  std::memcpy(position.data(), &bytes[bytes.size() - 15], sizeof(position));
  EXPECT_THAT(position, testing::ElementsAre(1, 2, 3));
  EXPECT_THAT(bytes, testing::EndsWith("rgb"));
}

TEST(OutputFile, ReportsFailures) {
  OutputFile full("/dev/full");
  full.Write("text");
  EXPECT_THAT(InputErrorOf([&] { full.Close(); }), HasSubstr("/dev/full: cannot write: No space"));

  const TemporaryFolder folder;
  folder.Write("file", "before");
  EXPECT_THAT(InputErrorOf([&] { WriteWholeFile(folder / "file/below", ""); }),
              HasSubstr("cannot create this folder"));
  std::filesystem::create_symlink("/dev/full", folder / "file.partial");
  EXPECT_THROW(WriteWholeFile(folder / "file", "after"), InputError);
  EXPECT_EQ(folder.Read("file"), "before");
}

TEST(TracksWriter, RecordsMeasurementsExactlyAndNeverOverItsSource) {
  const TemporaryFolder folder;
  folder.Write("source/reference.tum", "0 0 0 0 0 0 0 1\n");
  const CameraCalibration camera{CameraModel(Lens::kPinhole, 64, 48, {50, 50, 32, 24})};
  const Calibration rig{{camera, camera}};
  const ImuSample sample{0, Vec3(1, 2, 1e-20) / 3, Vec3(4, 5, 6) / 7};
  const Feature feature{9, Vec2(10, 20) / 3};
  TracksWriter writer(folder / "copy", Sequence::Under(folder / "source"), rig);
  writer.Add({sample});
  writer.Add(TrackedFrame{0, {{{}, {feature}}}});
  writer.Add(TrackedFrame{50'000'000});
  writer.Close();

  const Sequence copy = Sequence::Open(folder / "copy");
  SequenceReader reader(copy, rig, {});
  const SequenceStep step = reader.Next().value();
  EXPECT_EQ(step.imu.at(0).gyro, sample.gyro);
  EXPECT_EQ(step.imu.at(0).accel, sample.accel);
  EXPECT_EQ(step.frame.features[1].at(0).pixel, feature.pixel);
  EXPECT_EQ(reader.Next().value().frame.t_ns, 50'000'000);
  EXPECT_EQ(folder.Read("copy/reference.tum"), folder.Read("source/reference.tum"));
  EXPECT_THAT(InputErrorOf([&] { return TracksWriter(folder / "copy", copy, rig); }),
              HasSubstr("would overwrite"));

  TracksWriter(folder / "copy", Sequence::Under(folder / "other"), {{camera}}).Close();
  EXPECT_EQ(copy.CameraNumbers(), std::vector{0});
  EXPECT_FALSE(copy.FindReference());
}

}  // namespace
}  // namespace haltere
