#include <algorithm>
#include <list>
#include <mutex>
#include <utility>
#include <vector>

#include <zlib.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/archives/byte_source.h"

namespace haltere {
namespace {

// A checkpoint takes 40 kB. So they cost 4% of the size, and a seek about as much as an image.
constexpr std::uint64_t kCheckpointBytes = 1 << 20;
constexpr std::size_t kInflateBlockBytes = 1 << 16;
// Two cameras and two tables are read side by side.
constexpr std::size_t kMostCursors = 4;

/// A place in a deflate stream. zlib points back at it, so it can be copied but not moved.
class InflateCursor {
 public:
  InflateCursor() {
    if (inflateInit2(&stream_, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  InflateCursor(const InflateCursor& other) : consumed_(other.consumed_), offset_(other.offset_) {
    if (inflateCopy(&stream_, &other.stream_) != Z_OK) throw std::bad_alloc();
    stream_.avail_in = 0;
  }
  InflateCursor& operator=(const InflateCursor&) = delete;
  ~InflateCursor() { inflateEnd(&stream_); }

  std::uint64_t offset() const { return offset_; }

  void Inflate(const ByteSource& deflated, std::span<std::uint8_t> bytes) {
    stream_.next_out = bytes.data();
    stream_.avail_out = bytes.size();
    while (stream_.avail_out > 0) {
      if (stream_.avail_in == 0) Refill(deflated);
      const uInt available = stream_.avail_in;
      const int status = inflate(&stream_, Z_NO_FLUSH);
      consumed_ += available - stream_.avail_in;
      if (status != Z_OK && (status != Z_STREAM_END || stream_.avail_out > 0))
        throw InputError("the compressed data is damaged");
    }
    offset_ += bytes.size();
  }

 private:
  void Refill(const ByteSource& deflated) {
    input_.resize(std::min<std::uint64_t>(kInflateBlockBytes, deflated.size() - consumed_));
    deflated.Read(consumed_, input_);
    stream_.next_in = input_.data();
    stream_.avail_in = input_.size();
  }

  mutable z_stream stream_ = {};  // inflateCopy takes no const.
  std::vector<std::uint8_t> input_;
  std::uint64_t consumed_ = 0;
  std::uint64_t offset_ = 0;
};

class InflatedSource final : public ByteSource {
 public:
  InflatedSource(ByteSourcePtr deflated, std::uint64_t size)
      : ByteSource(size), deflated_(std::move(deflated)) {
    checkpoints_.push_back(std::make_unique<InflateCursor>());
  }

 private:
  void ReadWithin(std::uint64_t offset, std::span<std::uint8_t> bytes) const override {
    const std::scoped_lock lock(mutex_);
    // It goes back only after success, since a failure leaves it at no known place.
    std::unique_ptr<InflateCursor> cursor = TakeCursorBefore(offset);
    while (cursor->offset() < offset) {
      const std::uint64_t gap = std::min(offset - cursor->offset(), skipped_.size());
      Advance(*cursor, std::span(skipped_).first(gap));
    }
    Advance(*cursor, bytes);
    cursors_.push_front(std::move(cursor));
    if (cursors_.size() > kMostCursors) cursors_.pop_back();
  }

  std::unique_ptr<InflateCursor> TakeCursorBefore(std::uint64_t offset) const {
    const InflateCursor& checkpoint =
        *checkpoints_[std::min(offset / kCheckpointBytes, checkpoints_.size() - 1)];
    const auto live = std::ranges::find_if(cursors_, [&](const auto& cursor) {
      return cursor->offset() >= checkpoint.offset() && cursor->offset() <= offset;
    });
    if (live == cursors_.end()) return std::make_unique<InflateCursor>(checkpoint);
    std::unique_ptr<InflateCursor> cursor = std::move(*live);
    cursors_.erase(live);
    return cursor;
  }

  void Advance(InflateCursor& cursor, std::span<std::uint8_t> bytes) const {
    while (!bytes.empty()) {
      const std::uint64_t count =
          std::min(bytes.size(), kCheckpointBytes - cursor.offset() % kCheckpointBytes);
      cursor.Inflate(*deflated_, bytes.first(count));
      bytes = bytes.subspan(count);
      if (cursor.offset() == checkpoints_.size() * kCheckpointBytes)
        checkpoints_.push_back(std::make_unique<InflateCursor>(cursor));
    }
  }

  ByteSourcePtr deflated_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<InflateCursor>> checkpoints_;
  mutable std::list<std::unique_ptr<InflateCursor>> cursors_;  ///< The last used first.
  mutable std::vector<std::uint8_t> skipped_ = std::vector<std::uint8_t>(kInflateBlockBytes);
};

}  // namespace

ByteSourcePtr InflatedBytes(ByteSourcePtr deflated, std::uint64_t size) {
  return std::make_shared<InflatedSource>(std::move(deflated), size);
}

}  // namespace haltere
