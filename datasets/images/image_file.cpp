#include "haltere/datasets/images/image_file.h"

#include <bit>
#include <cerrno>
#include <fstream>
#include <string>
#include <system_error>

#include "haltere/core/errors.h"
#include "haltere/datasets/archives/archive_paths.h"
#include "haltere/datasets/images/jpeg_decoder.h"
#include "haltere/datasets/images/png_codec.h"
#include "haltere/datasets/images/pnm_decoder.h"
#include "haltere/datasets/images/recycling_pool.h"

namespace haltere {
namespace {

constexpr std::uintmax_t kMaxImageFileBytes = 1U << 29;

std::string ErrnoText() { return std::generic_category().message(errno); }

void LoadImageFile(const std::filesystem::path& path, Bytes& bytes) {
  const ArchiveMemberPtr member = FindInArchive(path);
  std::error_code error;
  const std::uintmax_t size = member ? member->size : std::filesystem::file_size(path, error);
  if (error == std::errc::not_a_directory)
    error = std::make_error_code(std::errc::no_such_file_or_directory);
  if (error) throw InputError("cannot read the image: " + error.message());
  if (size > kMaxImageFileBytes) throw InputError("an image file may have at most 512 MiB");
  bytes.resize(size);
  if (member) return member->ReadWhole(bytes);
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError("cannot read the image: " + ErrnoText());
  if (!file.read(reinterpret_cast<char*>(bytes.data()), static_cast<std::streamsize>(size))) {
    throw InputError("cannot read the image to its end");
  }
}

void WriteImageFile(const std::filesystem::path& path, const Bytes& bytes) {
  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(bytes.data()),
             static_cast<std::streamsize>(bytes.size()));
  file.close();
  if (!file) throw InputError(path.string() + ": cannot write the image: " + ErrnoText());
}

}  // namespace

struct ImageReader::Pools {
  struct Workspace {
    Bytes file;
    PngDecoder decoder;
  };

  RecyclingPool<Workspace> workspaces;
  RecyclingPool<Image> images;
};

ImageReader::ImageReader(int bits) : bits_(bits), pools_(std::make_shared<Pools>()) {}

std::shared_ptr<Image> ImageReader::Read(const std::filesystem::path& path) const {
  return Read(path, GreyRange::OfBits(bits_));
}

std::shared_ptr<Image> ImageReader::Read(const std::filesystem::path& path,
                                         const GreyRange& range) const {
  DeepSamples deep{range};
  return Read(path, deep);
}

ImagePtr ImageReader::ReadDepth(const std::filesystem::path& path) const {
  std::vector<std::uint16_t> samples;
  DeepSamples deep{.whole = &samples};
  const std::shared_ptr<Image> image = Read(path, deep);
  if (image->rgb.empty()) image->depth_mm = std::move(samples);
  return image;
}

std::optional<int> ImageReader::BitsInUse(const std::filesystem::path& path) const {
  DeepSamples deep;
  Read(path, deep);
  return deep.largest ? std::optional<int>(std::bit_width(*deep.largest)) : std::nullopt;
}

std::shared_ptr<Image> ImageReader::Read(const std::filesystem::path& path,
                                         DeepSamples& deep) const {
  const std::shared_ptr<Pools::Workspace> workspace = pools_->workspaces.Borrow();
  std::shared_ptr<Image> image = pools_->images.Borrow();
  image->depth_mm.clear();
  try {
    LoadImageFile(path, workspace->file);
    if (IsJpeg(workspace->file)) {
      DecodeJpeg(workspace->file, *image);
    } else if (IsPnm(workspace->file)) {
      DecodePnm(workspace->file, *image, deep);
    } else {
      workspace->decoder.Decode(workspace->file, *image, &deep);
    }
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
  return image;
}

bool EndsLikeAnImage(const std::filesystem::path& path) {
  std::string end(8, '\0');
  if (FindInArchive(path)) {
    try {
      Bytes bytes;
      LoadImageFile(path, bytes);
      if (bytes.size() >= end.size()) end.assign(bytes.end() - std::ssize(end), bytes.end());
    } catch (const InputError&) {
      return false;
    }
  } else {
    std::ifstream file(path, std::ios::binary);
    file.seekg(-std::ssize(end), std::ios::end).read(end.data(), std::ssize(end));
  }
  return end.starts_with("IEND") || end.ends_with("\xFF\xD9");
}

void WritePng(const std::filesystem::path& path, const Image& image) {
  WriteImageFile(path, EncodePng(image));
}

void WriteDepthPng(const std::filesystem::path& path, const Image& image) {
  WriteImageFile(path, EncodeDepthPng(image));
}

}  // namespace haltere
