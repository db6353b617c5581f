#pragma once

#include <filesystem>
#include <memory>

#include "haltere/datasets/images/pixels.h"

namespace haltere {

/// Reads PNG, JPEG, PGM and PPM files, told apart by their content. An image's memory is used again
/// once its last owner lets go of it, which may be after the reader's end. Thread-safe.
class ImageReader {
 public:
  /// Of samples that are stored in 16 bits, the upper 8 of the lowest `bits` are kept.
  explicit ImageReader(int bits = 16);

  /// Throws InputError, naming the file and the cause, if it is missing, damaged or too large.
  std::shared_ptr<Image> Read(const std::filesystem::path& path) const;
  /// The same, with another range for 16-bit samples.
  std::shared_ptr<Image> Read(const std::filesystem::path& path, const GreyRange& range) const;
  /// The same, with the samples in depth_mm too if the file is grey and of 16 bits.
  ImagePtr ReadDepth(const std::filesystem::path& path) const;

  /// The bits that a file's largest sample needs. Empty unless it is stored in 16. Throws as Read.
  std::optional<int> BitsInUse(const std::filesystem::path& path) const;

 private:
  struct Pools;
  std::shared_ptr<Image> Read(const std::filesystem::path& path, DeepSamples& deep) const;

  int bits_;
  std::shared_ptr<Pools> pools_;
};

/// Whether a file ends as a whole PNG or JPEG file does. Far quicker than reading it.
bool EndsLikeAnImage(const std::filesystem::path& path);

/// Writes the colours if the image has them, else the grey values. Throws InputError on failure.
void WritePng(const std::filesystem::path& path, const Image& image);
/// The same for its depths, in 16 bits.
void WriteDepthPng(const std::filesystem::path& path, const Image& image);

}  // namespace haltere
