#include "haltere/datasets/place_file.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <iterator>

#include <fmt/format.h>
#include <libdeflate.h>

#include "haltere/core/errors.h"
#include "haltere/core/stored_places.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

static_assert(std::endian::native == std::endian::little, "places.bin is little-endian");
constexpr std::string_view kPlacesMagic = "Haltere places\r\n";

class PlaceWriter {
 public:
  template <typename Value>
  void Number(const Value& value) {
    const auto raw = std::bit_cast<std::array<char, sizeof(Value)>>(value);
    bytes.append(raw.data(), raw.size());
  }
  void Flag(bool value) { Number(static_cast<std::uint8_t>(value)); }
  template <typename Item>
  void Count(const std::vector<Item>& items) {
    Number(static_cast<std::uint32_t>(items.size()));
  }

  std::string bytes{kPlacesMagic};
};

class PlaceReader {
 public:
  PlaceReader(const std::filesystem::path& path, std::string_view bytes)
      : path_(path), bytes_(bytes) {}

  template <typename Value>
  void Number(Value& value) {
    Require(Remaining() >= sizeof(Value), "the file is cut off");
    std::memcpy(&value, &bytes_[offset_], sizeof(Value));
    if constexpr (std::is_floating_point_v<Value>) {
      constexpr double kLargest = 1e9;
      Require(std::abs(value) < kLargest, "a number is out of range");
    }
    offset_ += sizeof(Value);
  }
  void Flag(bool& value) {
    std::uint8_t byte = 0;
    Number(byte);
    value = byte != 0;
  }
  template <typename Item>
  void Count(std::vector<Item>& items) {
    // Every kind of item is longer than this, which bounds the memory by the file's size.
    constexpr std::size_t kFewestBytes = 64;
    std::uint32_t count = 0;
    Number(count);
    Require(count <= Remaining() / kFewestBytes, "the file is cut off");
    items.resize(count);
  }

  std::size_t Remaining() const { return bytes_.size() - offset_; }
  void Require(bool holds, std::string_view cause) const {
    if (holds) return;
    throw InputError(
        fmt::format("{}: the map is damaged at byte {}: {}; copy it again, or repeat its run",
                    path_.string(), offset_, cause));
  }

 private:
  const std::filesystem::path& path_;
  std::string_view bytes_;
  std::size_t offset_ = kPlacesMagic.size();
};

// The layout after the version, for reading and for writing. docs/formats.md lists it.
template <typename Archive, typename Stored>
void TransferPlaces(Archive& archive, Stored& stored) {
  const auto numbers = [&](auto& values) {
    for (auto& value : values) archive.Number(value);
  };
  const auto placement = [&](auto& mean, auto& variances) {
    numbers(mean.position);
    archive.Number(mean.yaw);
    archive.Number(mean.log_scale);
    numbers(variances);
  };
  archive.Count(stored.places);
  for (auto& place : stored.places) {
    archive.Number(place.t_ns);
    placement(place.T_map_place, place.variances);
    numbers(place.axis_place);
    numbers(place.T_place_imu.position);
    numbers(place.T_place_imu.rotation.coeffs());
    archive.Number(place.depth_m);
    archive.Count(place.points);
    for (auto& point : place.points) {
      numbers(point.p_place);
      archive.Number(point.range_share);
      archive.Number(point.spacing_m);
      archive.Number(point.roll_rad);
      archive.Number(point.greys);
    }
  }
  archive.Count(stored.edges);
  for (auto& edge : stored.edges) {
    archive.Number(edge.from);
    archive.Number(edge.to);
    placement(edge.T_from_to.mean, edge.T_from_to.variances);
    archive.Flag(edge.is_loop);
    archive.Flag(edge.kept);
  }
}

bool IsPossible(const Placement& mean, const Vec3& variances) {
  return std::abs(mean.log_scale) < 2 && variances.minCoeff() >= 0;
}

void CheckMeaning(const StoredPlaces& stored, const PlaceReader& reader) {
  for (const Place& place : stored.places) {
    reader.Require(IsPossible(place.T_map_place, place.variances) && place.depth_m > 0 &&
                       std::abs(place.axis_place.norm() - 1) < 1e-3 &&
                       std::abs(place.T_place_imu.rotation.norm() - 1) < 1e-3,
                   "a place has an impossible pose");
    for (const PlacePoint& point : place.points) {
      reader.Require(point.p_place.norm() > 0 && point.spacing_m > 0 && point.range_share >= 0,
                     "a point has an impossible size");
    }
  }
  for (const auto& [from, to, T_from_to, is_loop, kept] : stored.edges) {
    reader.Require(from != to && std::max(from, to) < stored.places.size() &&
                       IsPossible(T_from_to.mean, T_from_to.variances),
                   "an edge does not join two places");
  }
}

std::uint32_t PlacesChecksum(std::string_view bytes) {
  return libdeflate_crc32(0, bytes.data(), bytes.size());
}

}  // namespace

PlaceMap LoadPlaces(const std::filesystem::path& path) {
  std::error_code ignored;
  const bool is_folder = std::filesystem::is_directory(path, ignored);
  const std::filesystem::path file = is_folder ? path / "places.bin" : path;
  if (is_folder && !PathExists(file)) {
    throw InputError(
        file.string() +
        ": no such file; only a run on images with loop_closure=true saves its places");
  }
  InputFile stream = OpenInputFile(file);
  const std::string bytes(std::istreambuf_iterator<char>(stream), {});
  if (!bytes.starts_with(kPlacesMagic))
    throw InputError(file.string() + ": is damaged, or is no map of places");
  PlaceReader reader(file, bytes);
  std::uint32_t version = 0;
  reader.Number(version);
  if (version > kFormatVersion) {
    throw InputError(fmt::format("{}: has format version {}, from a later release; upgrade Haltere",
                                 file.string(), version));
  }
  const auto stored = std::make_shared<StoredPlaces>();
  TransferPlaces(reader, *stored);
  std::uint32_t checksum = 0;
  reader.Number(checksum);
  reader.Require(reader.Remaining() == 0, "the file goes on after its end");
  reader.Require(checksum == PlacesChecksum({bytes.data(), bytes.size() - sizeof(checksum)}),
                 "the checksum is wrong");
  CheckMeaning(*stored, reader);
  return {stored};
}

void SavePlaces(const std::filesystem::path& file, const PlaceMap& map) {
  const StoredPlaces none;
  PlaceWriter writer;
  writer.Number(static_cast<std::uint32_t>(kFormatVersion));
  TransferPlaces(writer, map.stored ? *map.stored : none);
  writer.Number(PlacesChecksum(writer.bytes));
  WriteWholeFile(file, writer.bytes);
}

}  // namespace haltere
