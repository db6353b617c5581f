#include "haltere/datasets/results/ply_reader.h"

#include <gmock/gmock.h>

#include "haltere/datasets/results/ply_writer.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string PlyText(const std::string& format, const std::string& count, const std::string& data) {
  return "ply\nformat " + format + " 1.0\nelement vertex " + count +
         "\nproperty float x\nproperty float y\nproperty float z\nend_header\n" + data;
}

TEST(PlyReader, ReadsWhatTheWriterWroteAndNoticesEveryCut) {
  const TemporaryFolder folder;
  PlyWriter writer(folder / "map.ply");
  writer.Add({{{1.5F, -2, 3}, {10, 20, 255}}, {{4, 5, 6}, {0, 1, 2}}});
  writer.Close();
  const PointCloud cloud = ReadPly(folder / "map.ply");
  ASSERT_EQ(cloud.points.size(), 2);
  EXPECT_TRUE(cloud.coloured);
  EXPECT_EQ(cloud.points[0].p_world, Eigen::Vector3f(1.5F, -2, 3));
  EXPECT_THAT(cloud.points[0].rgb, ElementsAre(10, 20, 255));

  const std::string bytes = folder.Read("map.ply");
  for (std::size_t length = 0; length < bytes.size(); ++length) {
    EXPECT_THAT(InputErrorOf([&] { ReadPly(folder.Write("cut.ply", bytes.substr(0, length))); }),
                HasSubstr("cut.ply"));
  }
}

TEST(PlyReader, ReadsAsciiWithOtherPropertiesAndElements) {
  const TemporaryFolder folder;
  const PointCloud cloud = ReadPly(folder.Write(
      "mesh.ply",
      "ply\r\nformat ascii 1.0\r\ncomment a scan\r\nelement face 1\r\n"
      "property list uchar int vertex_indices\r\nelement vertex 3\r\nproperty float nx\r\n"
      "property double z\r\nproperty double y\r\nproperty double x\r\nproperty float red\r\n"
      "property ushort green\r\nproperty uchar blue\r\nend_header\r\n"
      "3 0 1 2\r\n0 1 2 3e0 0.2 65535 7\r\n0 nan nan nan 0 0 0\r\n\r\n0 +4 5 6 1 0 0"));
  ASSERT_EQ(cloud.points.size(), 2);
  EXPECT_EQ(cloud.points[0].p_world, Eigen::Vector3f(3, 2, 1));
  EXPECT_THAT(cloud.points[0].rgb, ElementsAre(51, 255, 7));
}

TEST(PlyReader, ReadsBigEndianWithoutColour) {
  const TemporaryFolder folder;
  const PointCloud cloud = ReadPly(folder.Write(
      "big.ply",
      "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty float x\nproperty short y\n"
      "property uchar z\nend_header\n" +
          std::string("\x3f\xc0\x00\x00\xff\xfe\xc8", 7)));
  EXPECT_FALSE(cloud.coloured);
  EXPECT_EQ(cloud.points.at(0).p_world, Eigen::Vector3f(1.5F, -2, 200));
}

TEST(PlyReader, NamesThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"solid cube\n", ":1: not a PLY file"},
      {std::string(100000, 'p'), ":1: the line is too long"},
      {PlyText("text", "1", ""), ":2: expected 'format"},
      {PlyText("ascii", "-1", ""), ":3: expected 'element"},
      {PlyText("ascii", "1\nproperty real w", ""), ":4: 'real' is not a PLY type"},
      {"ply\nformat ascii 1.0\nend_header\n", "no element 'vertex'"},
      {PlyText("ascii", "0", ""), "has no points"},
      {PlyText("ascii", "2", "1 2 3\n"), "vertex 2 of 2: the file is cut off"},
      {PlyText("ascii", "1", "1 2"), ":8: vertex 1 of 1: fewer values"},
      {PlyText("ascii", "1", "1 2 3 4\n"), ":8: vertex 1 of 1: more values"},
      {PlyText("ascii", "1", "1 2,5 3\n"), "'2,5' is not a number"},
      {PlyText("ascii", "1", "500000 5000000 3\n"), "more than 100 km"},
      {PlyText("binary_little_endian", "99999999", "abc"), "cut off"},
      {PlyText("binary_little_endian", "999999999999999", "abc"), ":3: at most 100000000 points"}};
  const TemporaryFolder folder;
  for (const auto& bad : cases) {
    EXPECT_THAT(InputErrorOf([&] { ReadPly(folder.Write("bad.ply", bad.first)); }),
                HasSubstr(bad.second));
  }
}

TEST(PlyColours, AreScaledByWhatTheFileTakesForWhite) {
  const TemporaryFolder folder;
  for (const char* values : {"0.2 0.4 0", "51 102 0", "13107 26214 0"}) {
    const PointCloud cloud = ReadPly(folder.Write(
        "a.ply", std::string("ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty "
                             "float y\nproperty float z\nproperty float red\nproperty float "
                             "green\nproperty float blue\nend_header\n1 2 3 ") +
                     values + '\n'));
    EXPECT_THAT(cloud.points.at(0).rgb, testing::ElementsAre(51, 102, 0)) << values;
  }
}

}  // namespace
}  // namespace haltere
