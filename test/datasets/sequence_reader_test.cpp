#include "haltere/datasets/sequences/sequence_reader.h"

#include <gmock/gmock.h>

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr TimeNs kMs = 1'000'000;

class SequenceReaderTest : public testing::Test {
 protected:
  SequenceReaderTest() { WriteImu(0, 3000); }

  /// One sample every 10 ms.
  void WriteImu(int first_ms, int last_ms) const {
    std::string text;
    for (int t_ms = first_ms; t_ms <= last_ms; t_ms += 10) {
      text += std::to_string(t_ms * kMs) + ",1,2,3,4,5,6\n";
    }
    folder.Write("mav0/imu0/data.csv", text);
  }

  void WriteImageList(const std::string& camera, const std::vector<double>& times_ms) const {
    std::string text = "#timestamp [ns],filename\n";
    for (const double t_ms : times_ms)
      text += std::to_string(std::llround(t_ms * kMs)) + ",a b.png\n";
    folder.Write("mav0/" + camera + "/data.csv", text);
    folder.Write("mav0/" + camera + "/data/a b.png", "");
  }

  SequenceReader Open(const TimeRange& range = {}, double time_offset_s = 0) const {
    const Sequence sequence = Sequence::Open(folder.path());
    const CameraCalibration camera{CameraModel(Lens::kPinhole, 64, 48, {50, 50, 32, 24})};
    return {
        sequence, {std::vector(sequence.CameraNumbers().size(), camera), {}, time_offset_s}, range};
  }

  static std::vector<TimeNs> FrameTimesMs(SequenceReader& reader) {
    std::vector<TimeNs> times_ms;
    while (const auto step = reader.Next()) times_ms.push_back(step->frame.t_ns / kMs);
    return times_ms;
  }

  std::string ErrorOfReading(const TimeRange& range = {}) const {
    return InputErrorOf([&] {
      SequenceReader reader = Open(range);
      FrameTimesMs(reader);
    });
  }

  TemporaryFolder folder;
};

TEST_F(SequenceReaderTest, MergesCamerasThatEachMissFrames) {
  WriteImageList("cam0", {100, 200, 400});
  WriteImageList("cam1", {99.9, 300, 400.2, 500});
  SequenceReader reader = Open();
  std::vector<std::tuple<TimeNs, bool, bool>> frames;
  while (const auto step = reader.Next()) {
    const auto& paths = step->frame.image_paths;
    frames.emplace_back(step->frame.t_ns, !paths[0].empty(), !paths[1].empty());
    EXPECT_TRUE(paths[1].empty() || paths[1] == folder / "mav0/cam1/data/a b.png");
  }
  using testing::FieldsAre;
  EXPECT_THAT(frames,
              ElementsAre(FieldsAre(100 * kMs, true, true), FieldsAre(200 * kMs, true, false),
                          FieldsAre(300 * kMs, false, true), FieldsAre(400 * kMs, true, true),
                          FieldsAre(500 * kMs, false, true)));
  EXPECT_EQ(reader.Progress(), 1);
}

TEST_F(SequenceReaderTest, GivesTheImuUpToTheFirstSampleAtOrAfterEachFrame) {
  WriteImageList("cam0", {1000, 1043, 1047});
  SequenceReader reader = Open();
  const std::vector<ImuSample> first = reader.Next()->imu;
  EXPECT_EQ(first.front().t_ns, 700 * kMs);
  EXPECT_EQ(first.back().t_ns, 1000 * kMs);
  EXPECT_EQ(first.back().gyro, Vec3(1, 2, 3));
  EXPECT_EQ(first.back().accel, Vec3(4, 5, 6));
  EXPECT_EQ(reader.Next()->imu.back().t_ns, 1050 * kMs);
  EXPECT_TRUE(reader.Next()->imu.empty());
  EXPECT_FALSE(reader.Next());
  EXPECT_EQ(reader.TakeLastImu().back().t_ns, 1350 * kMs);
  EXPECT_EQ(Open({}, 0.5).Next()->imu.back().t_ns, 1500 * kMs);
}

TEST_F(SequenceReaderTest, ReadsOnlyTheRange) {
  WriteImageList("cam0", {500, 1000, 1500, 2000, 2500});
  SequenceReader reader = Open({.start_s = 0.5, .duration_s = 1});
  EXPECT_THAT(FrameTimesMs(reader), ElementsAre(1000, 1500));
  EXPECT_THAT(ErrorOfReading({.start_s = 9}), AllOf(HasSubstr("start_s=9"), HasSubstr("2.000 s")));
}

TEST_F(SequenceReaderTest, LeavesOutFramesThatTheImuDoesNotCover) {
  WriteImageList("cam0", {0, 1000, 2000, 3000, 4000});
  WriteImu(900, 2100);
  SequenceReader reader = Open();
  EXPECT_THAT(FrameTimesMs(reader), ElementsAre(1000, 2000));
  EXPECT_THAT(reader.Warnings(), ElementsAre(HasSubstr("recording were skipped: 3")));
  for (const int first_ms : {-9000, 8000}) {
    WriteImu(first_ms, first_ms + 1000);
    EXPECT_THAT(ErrorOfReading(), AllOf(HasSubstr("the clocks do not overlap"),
                                        HasSubstr(FormatSeconds(first_ms * kMs)),
                                        HasSubstr("0.000000000 to 4.000000000")));
  }
}

TEST_F(SequenceReaderTest, GroupsTracksByFrameAndSortsThem) {
  folder.Write("mav0/cam0/tracks.csv", "0,7,1,2\n0,3,4,5\n50000000,,,\n100000000,3,6,7\n");
  SequenceReader reader = Open();
  const std::vector<Feature> first = reader.Next()->frame.features[0];
  ASSERT_EQ(first.size(), 2);
  EXPECT_EQ(first[0].id, 3);
  EXPECT_EQ(first[0].pixel, Vec2(4, 5));
  EXPECT_TRUE(reader.Next()->frame.features[0].empty());
  EXPECT_EQ(reader.Next()->frame.features[0].size(), 1);
}

TEST_F(SequenceReaderTest, DropsOnlyALastRowOfTracksThatIsCutShort) {
  for (const std::string cut : {"5000", "50000000,4,1."}) {
    folder.Write("mav0/cam0/tracks.csv", "0,3,4,5\n50000000,3,6,7\n" + cut);
    SequenceReader reader = Open();
    EXPECT_THAT(FrameTimesMs(reader), ElementsAre(0, 50));
    EXPECT_THAT(reader.Warnings(), ElementsAre(HasSubstr("last row is cut short")));
    folder.Write("mav0/cam0/tracks.csv", "0,3,4,5\n50000000,3,6,7\n" + cut + "\n90000000,3,6,7");
    EXPECT_THAT(ErrorOfReading(), HasSubstr("tracks.csv:3: "));
  }
}

TEST_F(SequenceReaderTest, ExplainsMalformedFiles) {
  EXPECT_THAT(ErrorOfReading(), HasSubstr("there is no data.csv, and no image"));
  folder.Write("mav0/cam0/tracks.csv", "0,7,1,2\n0,7,4,5\n");
  EXPECT_THAT(ErrorOfReading(), HasSubstr("tracks.csv:2: track 7 appears twice"));
  WriteImageList("cam0", {});
  EXPECT_THAT(ErrorOfReading(), HasSubstr("lists no frames"));
  WriteImageList("cam0", {100});
  folder.Write("mav0/imu0/data.csv", "#only a header\n");
  EXPECT_THAT(ErrorOfReading(), HasSubstr("holds no IMU samples"));
}

TEST_F(SequenceReaderTest, RepairsAListOfImagesAndSaysSo) {
  WriteImageList("cam0", {100, 50, 150, 150, 200});
  SequenceReader reader = Open();
  EXPECT_THAT(FrameTimesMs(reader), ElementsAre(50, 100, 150, 200));
  EXPECT_THAT(reader.Warnings(),
              ElementsAre(AllOf(HasSubstr("cam0/data.csv:3: "), HasSubstr("1 repeated"),
                                HasSubstr("1 out of order"))));
}

TEST_F(SequenceReaderTest, TakesStampsFromTheNamesOfImagesThatAreNotListed) {
  using Names = std::vector<std::string>;
  for (const Names& names :
       {Names{"data/950000000.png", "data/1000000000.png", "data/1050000000.png", "data/notes.txt"},
        Names{"0.95.JPG", "1.00.JPG", "1.05.JPG", "mask.png"},
        Names{"data/950.pgm", "data/1000.pgm", "data/1050.pgm"}}) {
    std::filesystem::remove_all(folder / "mav0/cam0");
    for (const std::string& name : names) folder.Write("mav0/cam0/" + name, "");
    SequenceReader reader = Open();
    EXPECT_EQ(reader.Next()->frame.image_paths[0], folder / "mav0/cam0" / names[0]);
    EXPECT_THAT(FrameTimesMs(reader), ElementsAre(1000, 1050));
  }
  std::filesystem::remove_all(folder / "mav0/cam0");
  for (const std::string name : {"0001.png", "0002.png", "0003.png"})
    folder.Write("mav0/cam0/" + name, "");
  EXPECT_THAT(ErrorOfReading(), HasSubstr("the images are numbered"));
}

TEST_F(SequenceReaderTest, OpensTheFolderAboveMav0OrMav0Itself) {
  folder.Write("reference.tum", "");
  EXPECT_EQ(Sequence::Open(folder.path()).FindReference(), folder / "reference.tum");
  EXPECT_EQ(Sequence::Open(folder / "mav0/").FindReference(), folder / "reference.tum");
  EXPECT_THAT(InputErrorOf([&] { Sequence::Open(folder / "mav0/imu0"); }),
              HasSubstr("not a sequence"));
  EXPECT_THAT(InputErrorOf([&] { Sequence::Open(folder / "absent"); }),
              HasSubstr("no such folder"));
}

}  // namespace
}  // namespace haltere
