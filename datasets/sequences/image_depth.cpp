#include "haltere/datasets/sequences/image_depth.h"

#include "haltere/core/errors.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/sequences/camera_stream.h"

namespace haltere {
namespace {

constexpr int kStoredBits = 16;

// Faulty rows and images are for the run to report.
std::vector<std::filesystem::path> ImagesOfFirstCamera(const Sequence& sequence, std::size_t most) {
  std::vector<std::filesystem::path> images;
  try {
    const int first = sequence.CameraNumbers().front();
    const auto stream = OpenImages(sequence.ImageList(first), sequence.ImageFolder(first));
    for (auto record = stream->Next(); record && images.size() < most; record = stream->Next())
      images.push_back(record->image);
  } catch (const InputError&) {
    return images;
  }
  return images;
}

bool IsStoredDeep(const Sequence& sequence) {
  constexpr std::size_t kMostTries = 100;
  for (const std::filesystem::path& image : ImagesOfFirstCamera(sequence, kMostTries)) {
    try {
      return ImageReader().BitsInUse(image).has_value();
    } catch (const InputError&) {
      continue;
    }
  }
  return false;
}

}  // namespace

int ImageBitsOf(const Sequence& sequence, int stated) {
  constexpr std::size_t kSamples = 16;
  if (stated != 0) return stated;
  if (sequence.HoldsTracks() || !IsStoredDeep(sequence)) return kStoredBits;
  const std::vector<std::filesystem::path> images = ImagesOfFirstCamera(sequence, SIZE_MAX);
  int bits = 8;
  for (std::size_t i = 0; i < images.size() && bits < kStoredBits;
       i += 1 + images.size() / kSamples) {
    try {
      bits = std::max(bits, ImageReader().BitsInUse(images[i]).value_or(0));
    } catch (const InputError&) {
      continue;
    }
  }
  return bits + bits % 2;
}

}  // namespace haltere
