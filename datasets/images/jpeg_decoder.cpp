#include "haltere/datasets/images/jpeg_decoder.h"

#include <array>
#include <csetjmp>
#include <cstdio>
#include <string>

#include <jpeglib.h>
// After jpeglib.h, whose settings decide the numbers of its messages.
#include <jerror.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

class LibjpegReader {
 public:
  LibjpegReader() {
    jpeg_.err = jpeg_std_error(&errors_);
    errors_.error_exit = OnError;
    errors_.emit_message = OnMessage;
    jpeg_.client_data = this;
  }
  LibjpegReader(const LibjpegReader&) = delete;
  LibjpegReader& operator=(const LibjpegReader&) = delete;
  ~LibjpegReader() { jpeg_destroy_decompress(&jpeg_); }

  void Read(ByteSpan file, Image& image) {
    if (setjmp(on_error_) != 0) {
      throw InputError(std::string("the JPEG file is damaged: ") + message_.data());
    }
    ReadRows(file, image);
  }

 private:
  /// An error jumps out of here, so no local may have a destructor.
  void ReadRows(ByteSpan file, Image& image) {
    jpeg_create_decompress(&jpeg_);
    jpeg_mem_src(&jpeg_, file.data(), file.size());
    jpeg_read_header(&jpeg_, TRUE);
    const bool has_colour = jpeg_.num_components > 1;
    jpeg_.out_color_space = has_colour ? JCS_RGB : JCS_GRAYSCALE;
    Bytes& pixels = PrepareImage(jpeg_.image_width, jpeg_.image_height, has_colour, image);
    jpeg_start_decompress(&jpeg_);
    while (jpeg_.output_scanline < jpeg_.output_height) {
      JSAMPROW row = &pixels[pixels.size() / image.height * jpeg_.output_scanline];
      jpeg_read_scanlines(&jpeg_, &row, 1);
    }
  }

  static void OnError(j_common_ptr jpeg) {
    auto* reader = static_cast<LibjpegReader*>(jpeg->client_data);
    jpeg->err->format_message(jpeg, reader->message_.data());
    std::longjmp(reader->on_error_, 1);
  }

  // The library only warns of lost data, and paints it grey. Webcams pad their frames harmlessly.
  static void OnMessage(j_common_ptr jpeg, int level) {
    const int code = jpeg->err->msg_code;
    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR) OnError(jpeg);
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf on_error_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
};

}  // namespace

bool IsJpeg(ByteSpan file) { return file.size() >= 2 && file[0] == 0xFF && file[1] == 0xD8; }

void DecodeJpeg(ByteSpan file, Image& image) {
  LibjpegReader().Read(file, image);
  DeriveGrey(image);
}

}  // namespace haltere
