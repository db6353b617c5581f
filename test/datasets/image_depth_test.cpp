#include "haltere/datasets/sequences/image_depth.h"

#include <gmock/gmock.h>
#include <opencv2/imgcodecs.hpp>

#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/sequences/image_levels.h"

#include "support/temporary_folder.h"

namespace haltere {
namespace {

TEST(ImageDepth, IsThatOfTheBrightestFrameAndKeepsItsUpperEightBits) {
  for (const std::string ending : {".png", ".pgm"}) {
    for (const int bits : {8, 10, 12, 16}) {
      const TemporaryFolder folder;
      const std::string dark = folder.Write("mav0/cam0/data/50000000" + ending, "");
      cv::imwrite(dark, cv::Mat(2, 2, CV_16U, cv::Scalar(9 << (bits - 8))));
      cv::imwrite(folder / ("mav0/cam0/data/100000000" + ending),
                  cv::Mat(2, 2, CV_16U, cv::Scalar(200 << (bits - 8))));
      const Sequence sequence = Sequence::Open(folder.path());
      EXPECT_EQ(ImageBitsOf(sequence), bits);
      EXPECT_EQ(ImageBitsOf(sequence, 14), 14);
      EXPECT_THAT(ImageReader(bits).Read(dark)->grey, testing::Each(9));
    }
  }
}

TEST(ImageLevels, StretchAThermalCameraSteadilyUnlessItsBitsAreGiven) {
  constexpr TimeNs kPeriodNs = 500'000'000;
  constexpr int kFrames = 20;
  const TemporaryFolder folder;
  std::vector<std::string> files;
  for (int i = 0; i < kFrames; ++i) {
    cv::Mat image(4, 100, CV_16U);
    // The sensor warms up.
    for (int u = 0; u < image.cols; ++u) image.col(u) = 7000 + 10 * i + 5 * u;
    files.push_back(
        folder.Write("mav0/cam0/data/" + std::to_string((i + 1) * kPeriodNs) + ".png", ""));
    cv::imwrite(files.back(), image);
  }
  const Sequence sequence = Sequence::Open(folder.path());
  const ImageLevels levels(sequence);
  std::optional<int> last_middle;
  for (int i = 0; i < kFrames; ++i) {
    const auto grey = ImageReader().Read(files[i], levels.At(0, (i + 1) * kPeriodNs))->grey;
    EXPECT_GT(grey[99] - grey[0], 180);
    EXPECT_NEAR(grey[50], last_middle.value_or(grey[50]), 5);
    last_middle = grey[50];
  }
  const auto plain = ImageReader().Read(files[0], ImageLevels(sequence, 14).At(0, 0))->grey;
  EXPECT_EQ(plain[0], 7000 >> 6);
}

}  // namespace
}  // namespace haltere
