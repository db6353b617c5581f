#include <gmock/gmock.h>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "haltere/datasets/images/image_file.h"

#include "support/input_error.h"
#include "support/property.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

std::string EncodedByOpenCv(const std::string& ending, const cv::Mat& image,
                            const std::vector<int>& options = {}) {
  std::vector<std::uint8_t> bytes;
  cv::imencode(ending, image, bytes, options);
  return {bytes.begin(), bytes.end()};
}

cv::Mat NoiseImage(int width, int height, int type) {
  cv::Mat image(height, width, type);
  cv::RNG(width * 1000 + height).fill(image, cv::RNG::UNIFORM, 0, 256);
  return image;
}

ImagePtr DecodeBytes(const std::string& bytes) {
  const TemporaryFolder folder;
  return ImageReader().Read(folder.Write("image.png", bytes));
}

TEST(ImageProperties, EveryFormatGivesOpenCvsPixels) {
  ExpectProperty([] {
    const bool has_colour = AnyInteger(0, 1) == 1;
    const std::array<std::string, 3> endings = {".png", ".jpg", has_colour ? ".ppm" : ".pgm"};
    const std::string& ending = endings.at(AnyInteger(0, 2));
    const cv::Mat noise =
        NoiseImage(AnyInteger(1, 70), AnyInteger(1, 40), has_colour ? CV_8UC3 : CV_8UC1);
    const std::string bytes = EncodedByOpenCv(
        ending, noise,
        {ending == ".jpg" ? int{cv::IMWRITE_JPEG_PROGRESSIVE} : int{cv::IMWRITE_PXM_BINARY},
         AnyInteger(0, 1)});
    cv::Mat expected =
        cv::imdecode(std::vector<char>(bytes.begin(), bytes.end()), cv::IMREAD_UNCHANGED);
    if (has_colour) cv::cvtColor(expected, expected, cv::COLOR_BGR2GRAY);
    const ImagePtr image = DecodeBytes(bytes);
    RC_ASSERT(image->width == noise.cols);
    RC_ASSERT(image->rgb.empty() != has_colour);
    RC_ASSERT(
        std::equal(image->grey.begin(), image->grey.end(), expected.datastart, expected.dataend));
  });
}

TEST(ImageFormats, PgmIsScaledByItsLargestValue) {
  using std::string_literals::operator""s;
  EXPECT_THAT(DecodeBytes("P5 # ten bits\n3 1\n1023\n\0\0\x02\0\x03\xFF"s)->grey,
              testing::ElementsAre(0, 128, 255));
}

TEST(ImageFormats, FilesThatAreCutShortOrHugeAreRefused) {
  for (const char* ending : {".jpg", ".pgm"}) {
    const std::string bytes = EncodedByOpenCv(ending, NoiseImage(64, 48, CV_8UC1));
    for (const std::size_t size : {std::size_t{5}, bytes.size() / 2}) {
      EXPECT_THAT(InputErrorOf([&] { DecodeBytes(bytes.substr(0, size)); }),
                  testing::ContainsRegex("image.png: the .* file is (damaged|cut short)"));
    }
  }
  EXPECT_THAT(InputErrorOf([] { DecodeBytes("P5 20000 20000 255 x"); }),
              HasSubstr("1 to 16384 pixels a side"));
}

}  // namespace
}  // namespace haltere
