#include "haltere/datasets/results/ply_reader.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  AllowRefusal([&] {
    for (const MapPoint& point : ReadPly(WriteFuzzInput("cloud.ply", data, size)).points) {
      RequireInvariant(point.p_world.allFinite());
    }
  });
  return 0;
}
