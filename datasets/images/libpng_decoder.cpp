#include "haltere/datasets/images/libpng_decoder.h"

#include <algorithm>
#include <csetjmp>
#include <new>
#include <string>

#include <png.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

class LibpngReader {
 public:
  explicit LibpngReader(ByteSpan file)
      : unread_(file),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, OnError, OnWarning)),
        info_(png_create_info_struct(png_)) {
    png_set_read_fn(png_, this, OnRead);
  }
  LibpngReader(const LibpngReader&) = delete;
  LibpngReader& operator=(const LibpngReader&) = delete;
  ~LibpngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  void Read(std::size_t row_size, std::size_t rows, std::uint8_t* pixels) {
    if (info_ == nullptr) throw std::bad_alloc();
    if (setjmp(png_jmpbuf(png_)) != 0) throw InputError("the PNG file is damaged: " + error_);
    ReadRows(row_size, rows, pixels);
  }

 private:
  /// An error jumps out of here, so no local may have a destructor.
  void ReadRows(std::size_t row_size, std::size_t rows, std::uint8_t* pixels) {
    png_read_info(png_, info_);
    png_set_expand(png_);
    png_set_strip_alpha(png_);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    if (png_get_rowbytes(png_, info_) != row_size) png_error(png_, "unexpected row size");
    for (int pass = 0; pass < passes; ++pass) {
      for (std::size_t y = 0; y < rows; ++y) png_read_row(png_, pixels + y * row_size, nullptr);
    }
    png_read_end(png_, nullptr);
  }

  static void OnRead(png_structp png, png_bytep destination, std::size_t size) {
    ByteSpan& unread = static_cast<LibpngReader*>(png_get_io_ptr(png))->unread_;
    if (size > unread.size()) png_error(png, "it is cut short");
    std::copy_n(unread.begin(), size, destination);
    unread = unread.subspan(size);
  }

  static void OnError(png_structp png, png_const_charp message) {
    static_cast<LibpngReader*>(png_get_error_ptr(png))->error_ = message;
    png_longjmp(png, 1);
  }

  static void OnWarning(png_structp /*png*/, png_const_charp /*message*/) {}

  ByteSpan unread_;
  std::string error_;
  png_structp png_;
  png_infop info_;
};

}  // namespace

void DecodeWithLibpng(ByteSpan file, const PngHeader& header, Image& image, DeepSamples& deep) {
  Bytes& pixels = PrepareImage(header.width, header.height, header.HasColour(), image);
  Bytes big_endian(header.bit_depth == 16 ? 2 * pixels.size() : 0);
  Bytes& stored = big_endian.empty() ? pixels : big_endian;
  LibpngReader(file).Read(stored.size() / header.height, header.height, stored.data());
  for (std::size_t i = 0; i < big_endian.size() / 2; ++i)
    pixels[i] = deep.Narrow(big_endian[2 * i] << 8U | big_endian[2 * i + 1]);
  DeriveGrey(image);
}

}  // namespace haltere
