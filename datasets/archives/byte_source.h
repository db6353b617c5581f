#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>

namespace haltere {

/// Bytes that can be read at any place, from any thread, and after a fork.
class ByteSource {
 public:
  explicit ByteSource(std::uint64_t size) : size_(size) {}
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  std::uint64_t size() const { return size_; }
  /// Fills all of `bytes`, or throws an InputError to which the caller adds the path.
  void Read(std::uint64_t offset, std::span<std::uint8_t> bytes) const;

 private:
  virtual void ReadWithin(std::uint64_t offset, std::span<std::uint8_t> bytes) const = 0;

  std::uint64_t size_;
};

using ByteSourcePtr = std::shared_ptr<const ByteSource>;

ByteSourcePtr BytesOnDisk(const std::filesystem::path& file, std::uint64_t size);
ByteSourcePtr SliceOfBytes(ByteSourcePtr whole, std::uint64_t offset, std::uint64_t size);

/// What a raw deflate stream inflates to, which is `size` bytes. Reaching a place for the first
/// time inflates all before it; after that, at most a mebibyte.
ByteSourcePtr InflatedBytes(ByteSourcePtr deflated, std::uint64_t size);

}  // namespace haltere
