#include "haltere/datasets/archives/byte_source.h"

#include <cerrno>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr const char* kEndsEarly = "the data ends early, so the archive is cut off or damaged";

// pread keeps no position, which a sweep's processes would otherwise share.
class DiskSource final : public ByteSource {
 public:
  DiskSource(const std::filesystem::path& file, std::uint64_t size)
      : ByteSource(size), descriptor_(open(file.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) throw InputError("cannot open: " + std::generic_category().message(errno));
  }
  ~DiskSource() override { close(descriptor_); }

 private:
  void ReadWithin(std::uint64_t offset, std::span<std::uint8_t> bytes) const override {
    while (!bytes.empty()) {
      const ssize_t count =
          pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
      if (count < 0 && errno == EINTR) continue;
      if (count < 0) throw InputError("cannot read: " + std::generic_category().message(errno));
      if (count == 0) throw InputError(kEndsEarly);
      offset += count;
      bytes = bytes.subspan(count);
    }
  }

  int descriptor_;
};

class SliceSource final : public ByteSource {
 public:
  SliceSource(ByteSourcePtr whole, std::uint64_t offset, std::uint64_t size)
      : ByteSource(size), whole_(std::move(whole)), offset_(offset) {}

 private:
  void ReadWithin(std::uint64_t offset, std::span<std::uint8_t> bytes) const override {
    whole_->Read(offset_ + offset, bytes);
  }

  ByteSourcePtr whole_;
  std::uint64_t offset_;
};

}  // namespace

void ByteSource::Read(std::uint64_t offset, std::span<std::uint8_t> bytes) const {
  if (offset > size_ || bytes.size() > size_ - offset) throw InputError(kEndsEarly);
  if (!bytes.empty()) ReadWithin(offset, bytes);
}

ByteSourcePtr BytesOnDisk(const std::filesystem::path& file, std::uint64_t size) {
  return std::make_shared<DiskSource>(file, size);
}

ByteSourcePtr SliceOfBytes(ByteSourcePtr whole, std::uint64_t offset, std::uint64_t size) {
  return std::make_shared<SliceSource>(std::move(whole), offset, size);
}

}  // namespace haltere
