#include "haltere/datasets/sequences/image_depth.h"

#include <gmock/gmock.h>
#include <opencv2/imgcodecs.hpp>

#include "haltere/datasets/images/image_file.h"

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

}  // namespace
}  // namespace haltere
