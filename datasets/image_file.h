#pragma once

#include <filesystem>
#include <memory>

#include "haltere/core/image.h"

namespace haltere {

/// Reads image files. An image's memory is used again once its last owner lets go of it, which may
/// be after the reader's end. Thread-safe.
class ImageReader {
 public:
  ImageReader();

  /// Throws InputError, naming the file and the cause, if it is missing, damaged or too large.
  ImagePtr Read(const std::filesystem::path& path) const;

 private:
  struct Pools;
  std::shared_ptr<Pools> pools_;
};

/// Writes the colours if the image has them, else the grey values. Throws InputError on failure.
void WritePng(const std::filesystem::path& path, const Image& image);

}  // namespace haltere
