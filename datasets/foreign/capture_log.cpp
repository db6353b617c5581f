#include "haltere/datasets/foreign/capture_log.h"

#include <bit>
#include <iterator>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/foreign/file_choice.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

// The numbers of the fields in the logger's recording.proto.
constexpr int kImuRecordField = 4;
constexpr int kFrameRecordField = 5;
constexpr int kStampField = 1;
constexpr int kGyroField = 2;
constexpr int kAccelField = 4;

/// The fields of one message in Protobuf's wire format.
class WireFields {
 public:
  explicit WireFields(std::string_view message) : rest_(message) {}

  bool Next() {
    enum WireType { kVarint = 0, kEightBytes = 1, kSized = 2, kFourBytes = 5 };
    if (rest_.empty()) return false;
    const std::uint64_t tag = TakeVarint();
    const std::uint64_t type = tag % 8;
    number_ = tag / 8;
    integer_ = 0;
    bytes_ = {};
    if (type == kVarint) {
      integer_ = TakeVarint();
    } else if (type == kSized) {
      bytes_ = Take(TakeVarint());
    } else if (type == kEightBytes || type == kFourBytes) {
      bytes_ = Take(type == kEightBytes ? 8 : 4);
    } else {
      throw InputError("a field is of an unknown type");
    }
    return true;
  }

  std::uint64_t number() const { return number_; }
  std::uint64_t integer() const { return integer_; }
  std::string_view bytes() const { return bytes_; }

 private:
  std::string_view Take(std::uint64_t count) {
    if (count > rest_.size()) throw InputError("it is cut off");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  std::uint64_t TakeVarint() {
    std::uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const std::uint64_t byte = static_cast<std::uint8_t>(Take(1)[0]);
      value |= (byte % 128) << shift;
      if (byte < 128) return value;
    }
    throw InputError("a number is too long");
  }

  std::string_view rest_;
  std::uint64_t number_ = 0;
  std::uint64_t integer_ = 0;
  std::string_view bytes_;
};

TimeNs StampOfRecord(std::string_view record) {
  constexpr std::uint64_t kLatestNs = std::uint64_t{1} << 62;
  for (WireFields field(record); field.Next();) {
    if (field.number() == kStampField && field.integer() < kLatestNs)
      return static_cast<TimeNs>(field.integer());
  }
  throw InputError("a record has no stamp");
}

// Its floats may come packed in one field, or each in its own.
Vec3 VectorOfRecord(std::string_view record, std::uint64_t number) {
  std::string bytes;
  for (WireFields field(record); field.Next();) {
    if (field.number() == number) bytes += field.bytes();
  }
  if (bytes.size() != 3 * sizeof(float)) throw InputError("a reading does not have three axes");
  Vec3 vector;
  for (int axis = 0; axis < 3; ++axis) {
    std::uint32_t bits = 0;
    for (int i = 3; i >= 0; --i) bits = 256 * bits + static_cast<std::uint8_t>(bytes[4 * axis + i]);
    vector[axis] = std::bit_cast<float>(bits);
  }
  return vector;
}

CaptureLog ParseCaptureLog(std::string_view bytes) {
  CaptureLog log;
  for (WireFields field(bytes); field.Next();) {
    const std::string_view record = field.bytes();
    if (field.number() == kFrameRecordField) log.frames_ns.push_back(StampOfRecord(record));
    if (field.number() == kImuRecordField)
      log.imu.push_back({StampOfRecord(record), VectorOfRecord(record, kGyroField),
                         VectorOfRecord(record, kAccelField)});
  }
  if (log.imu.empty() || log.frames_ns.empty())
    throw InputError("it lacks the IMU's readings or the frames' times");
  if (!std::ranges::is_sorted(log.frames_ns) ||
      std::ranges::adjacent_find(log.frames_ns) != log.frames_ns.end())
    throw InputError("the frames' times do not rise");
  std::ranges::stable_sort(log.imu, {}, &ImuSample::t_ns);
  const auto share_stamp = [](const ImuSample& a, const ImuSample& b) { return a.t_ns == b.t_ns; };
  log.imu.erase(std::unique(log.imu.begin(), log.imu.end(), share_stamp), log.imu.end());
  return log;
}

}  // namespace

bool IsCaptureLog(const std::filesystem::path& path) { return HasEnding(path, {".pb3"}); }

CaptureLog ReadCaptureLog(const std::filesystem::path& path) {
  InputFile file = OpenInputFile(path);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  try {
    return ParseCaptureLog(bytes);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: cannot read it as VideoIMUCapture's log: {}", path.string(),
                                 error.what()));
  }
}

}  // namespace haltere
