#pragma once

#include <mutex>
#include <string>

#include <zip.h>

#include "haltere/datasets/archives/byte_source.h"

namespace haltere {

/// libzip, reading from a ByteSource. Its InputErrors name no path.
class ZipFile {
 public:
  explicit ZipFile(ByteSourcePtr bytes);
  ZipFile(const ZipFile&) = delete;
  ZipFile& operator=(const ZipFile&) = delete;
  ~ZipFile() { zip_discard(zip_); }

  zip_t* get() const { return zip_; }

  /// A member's `size` bytes as they are stored. Thread-safe, unlike libzip, and they are inflated
  /// outside the lock.
  static ByteSourcePtr StoredBytes(std::shared_ptr<ZipFile> file, std::uint64_t index,
                                   std::uint64_t size);

 private:
  class Member;

  zip_int64_t Answer(void* data, zip_uint64_t length, zip_source_cmd_t command);
  [[noreturn]] void Fail(const std::string& cause);

  ByteSourcePtr bytes_;
  std::uint64_t position_ = 0;
  zip_error_t error_ = {};
  std::string read_failure_;  ///< An exception must not pass through libzip.
  std::mutex mutex_;
  zip_t* zip_ = nullptr;
};

}  // namespace haltere
