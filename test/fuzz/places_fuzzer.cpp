#include <algorithm>
#include <bit>

#include <libdeflate.h>

#include "haltere/core/stored_places.h"
#include "haltere/datasets/place_file.h"

#include "fuzz_input.h"

// The input is the file without its checksum, which no fuzzer would guess.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  std::string bytes(data, data + size);
  const auto checksum = std::bit_cast<std::array<char, 4>>(libdeflate_crc32(0, data, size));
  bytes.append(checksum.data(), checksum.size());
  AllowRefusal([&] {
    const PlaceMap map = LoadPlaces(FuzzFolder().Write("places.bin", bytes));
    for (const PlaceEdge& edge : map.stored->edges)
      RequireInvariant(std::max(edge.from, edge.to) < map.stored->places.size());
  });
  return 0;
}
