#include "haltere/datasets/images/image_file.h"

#include <random>
#include <string>
#include <thread>
#include <vector>

#include <gmock/gmock.h>
#include <libdeflate.h>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "haltere/datasets/images/png_chunks.h"

#include "support/input_error.h"
#include "support/shared_data.h"
#include "support/simd_targets.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

Bytes BytesOf(const cv::Mat& matrix) { return {matrix.datastart, matrix.dataend}; }

Bytes NoiseBytes(std::size_t count) {
  std::minstd_rand random(count);
  Bytes bytes(count);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random() >> 8);
  return bytes;
}

/// A file with right checksums around these filtered rows.
std::string PngAround(const PngHeader& header, const Bytes& rows) {
  libdeflate_compressor* deflater = libdeflate_alloc_compressor(1);
  Bytes packed(libdeflate_zlib_compress_bound(deflater, rows.size()));
  packed.resize(
      libdeflate_zlib_compress(deflater, rows.data(), rows.size(), packed.data(), packed.size()));
  libdeflate_free_compressor(deflater);
  const Bytes file = JoinPng(header, packed);
  return {file.begin(), file.end()};
}

testing::AssertionResult ReadsLikeOpenCv(const ImageReader& reader, const std::string& path) {
  const ImagePtr image = reader.Read(path);
  const cv::Mat stored = cv::imread(path, cv::IMREAD_ANYCOLOR);
  cv::Mat grey = stored;
  Bytes rgb;
  if (stored.channels() == 3) {
    cv::Mat swapped;
    cv::cvtColor(stored, swapped, cv::COLOR_BGR2RGB);
    cv::cvtColor(stored, grey, cv::COLOR_BGR2GRAY);
    rgb = BytesOf(swapped);
  }
  if (image->width == grey.cols && image->height == grey.rows && image->grey == BytesOf(grey) &&
      image->rgb == rgb) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << path << " differs, at " << grey.cols << " x " << grey.rows;
}

class ImageFile : public testing::Test {
 protected:
  std::string ErrorOfFile(const std::string& bytes) {
    return InputErrorOf([&] { reader_.Read(folder_.Write("bad.png", bytes)); });
  }

  TemporaryFolder folder_;
  ImageReader reader_;
};

TEST_F(ImageFile, UndoesEveryMixOfFiltersAtEverySize) {
  ForEachSimdTarget([&] {
    for (const int width : {1, 2, 15, 16, 17, 31, 32, 33, 49, 752}) {
      for (const int height : {1, 15, 16, 17, 31, 32, 33, 100}) {
        Bytes rows = NoiseBytes((width + 1) * height);
        for (int y = 0; y < height; ++y) rows[y * (width + 1)] %= 5;
        EXPECT_TRUE(
            ReadsLikeOpenCv(reader_, folder_.Write("a.png", PngAround({width, height}, rows))));
      }
    }
  });
}

TEST_F(ImageFile, ReadsColourAlphaAndSixteenBits) {
  for (const int type : {CV_8UC3, CV_8UC1, CV_8UC4, CV_16UC1, CV_16UC3}) {
    Bytes noise = NoiseBytes(37 * 21 * CV_ELEM_SIZE(type));
    cv::imwrite(folder_ / "a.png", cv::Mat(21, 37, type, noise.data()));
    EXPECT_TRUE(ReadsLikeOpenCv(reader_, folder_ / "a.png")) << type;
  }
}

TEST_F(ImageFile, ReadsInterlacedAndOneBitImages) {
  const std::string interlaced =
      PngAround({.width = 2, .height = 2, .interlaced = true}, {0, 10, 0, 20, 0, 30, 40});
  EXPECT_EQ(reader_.Read(folder_.Write("a.png", interlaced))->grey, Bytes({10, 20, 30, 40}));
  const std::string one_bit = PngAround({.width = 3, .height = 1, .bit_depth = 1}, {0, 0b10100000});
  EXPECT_EQ(reader_.Read(folder_.Write("a.png", one_bit))->grey, Bytes({255, 0, 255}));
}

TEST_F(ImageFile, ReadsWhatItWrote) {
  Image image{31, 19, NoiseBytes(31 * 19)};
  WritePng(folder_ / "a.png", image);
  EXPECT_EQ(reader_.Read(folder_ / "a.png")->grey, image.grey);
  image.rgb = NoiseBytes(3 * 31 * 19);
  WritePng(folder_ / "a.png", image);
  EXPECT_EQ(reader_.Read(folder_ / "a.png")->rgb, image.rgb);
  EXPECT_THAT(InputErrorOf([&] { WritePng(folder_ / "no/a.png", image); }),
              testing::HasSubstr("no/a.png: cannot write"));
}

TEST_F(ImageFile, NoticesEveryCutAndEveryFlippedByte) {
  const std::string good = PngAround({4, 3}, Bytes(15, 1));
  for (std::size_t i = 0; i < good.size(); ++i) {
    std::string flipped = good;
    flipped[i] ^= 0x10;
    EXPECT_THAT(ErrorOfFile(flipped), testing::HasSubstr("bad.png: ")) << i;
    EXPECT_THAT(ErrorOfFile(good.substr(0, i)), testing::HasSubstr("bad.png: ")) << i;
  }
}

TEST_F(ImageFile, SaysWhatIsWrong) {
  using testing::HasSubstr;
  EXPECT_THAT(InputErrorOf([&] { reader_.Read(folder_ / "none.png"); }), HasSubstr("No such file"));
  EXPECT_THAT(ErrorOfFile("some text of a fair length"), HasSubstr("not a PNG"));
  EXPECT_THAT(ErrorOfFile(PngAround({4, 3}, Bytes(14, 1))), HasSubstr("of its size"));
  EXPECT_THAT(ErrorOfFile(PngAround({4, 3}, Bytes(16, 1))), HasSubstr("of its size"));
  EXPECT_THAT(ErrorOfFile(PngAround({4, 3}, Bytes(15, 5))), HasSubstr("unknown filter"));
  EXPECT_THAT(ErrorOfFile(PngAround({4, 3, 16}, Bytes(15, 1))), HasSubstr("damaged"));
  EXPECT_THAT(ErrorOfFile(PngAround({16000, 16000}, {0})), HasSubstr("16000 x 16000"));
}

TEST_F(ImageFile, ReusesOnlyMemoryThatNobodyHolds) {
  WritePng(folder_ / "a.png", {8, 8, Bytes(64, 7)});
  const ImagePtr held = reader_.Read(folder_ / "a.png");
  const std::uint8_t* released = reader_.Read(folder_ / "a.png")->grey.data();
  EXPECT_NE(released, held->grey.data());
  EXPECT_EQ(reader_.Read(folder_ / "a.png")->grey.data(), released);
  reader_ = ImageReader();
  EXPECT_EQ(held->grey, Bytes(64, 7));
}

TEST_F(ImageFile, ServesSeveralThreads) {
  const auto read_often = [&](const std::string& name, int side) {
    const Image image{side, side, NoiseBytes(side * side)};
    WritePng(folder_ / name, image);
    for (int i = 0; i < 200; ++i) EXPECT_EQ(reader_.Read(folder_ / name)->grey, image.grey);
  };
  const std::jthread other(read_often, "a.png", 50);
  read_often("b.png", 70);
}

using RealImageFiles = SharedDataTest;

TEST_F(RealImageFiles, ReadLikeOpenCv) {
  const ImageReader reader;
  for (const auto& entry :
       std::filesystem::directory_iterator(SharedData() / "euroc_mh01_stereo/mav0/cam1/data")) {
    EXPECT_TRUE(ReadsLikeOpenCv(reader, entry.path()));
  }
}

}  // namespace
}  // namespace haltere
