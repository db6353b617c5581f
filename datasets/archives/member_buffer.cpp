#include "haltere/datasets/archives/member_buffer.h"

#include <algorithm>
#include <utility>
#include <vector>

#include <libdeflate.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

class ArchivedFileBuffer final : public std::streambuf {
 public:
  ArchivedFileBuffer(ArchiveMemberPtr member, std::filesystem::path path)
      : member_(std::move(member)), path_(std::move(path)) {}

 private:
  int_type underflow() override {
    if (offset_ == member_->size) return traits_type::eof();
    try {
      ReadBlock();
    } catch (const InputError& error) {
      throw InputError(path_.string() + ": " + error.what());
    }
    offset_ += block_.size();
    char* first = reinterpret_cast<char*>(block_.data());
    setg(first, first, first + block_.size());
    return traits_type::to_int_type(*first);
  }

  void ReadBlock() {
    constexpr std::uint64_t kMostWholeBytes = 1 << 24;
    constexpr std::uint64_t kPartBytes = 1 << 18;
    if (member_->size <= kMostWholeBytes) {
      block_.resize(member_->size);
      member_->ReadWhole(block_);
      return;
    }
    if (!bytes_) bytes_ = member_->Open();
    block_.resize(std::min(kPartBytes, member_->size - offset_));
    bytes_->Read(offset_, block_);
    crc_ = libdeflate_crc32(crc_, block_.data(), block_.size());
    if (offset_ + block_.size() == member_->size) member_->RequireCrc(crc_);
  }

  ArchiveMemberPtr member_;
  std::filesystem::path path_;
  ByteSourcePtr bytes_;
  std::vector<std::uint8_t> block_;
  std::uint64_t offset_ = 0;
  std::uint32_t crc_ = 0;
};

}  // namespace

std::unique_ptr<std::streambuf> MemberBuffer(ArchiveMemberPtr member, std::filesystem::path path) {
  return std::make_unique<ArchivedFileBuffer>(std::move(member), std::move(path));
}

}  // namespace haltere
