#include "haltere/apps/run/screening_file.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  AllowRefusal([&] {
    for (const auto& [stamp_ns, frame] : ReadScreening(WriteFuzzInput(kScreeningName, data, size)))
      RequireInvariant(frame.pixel_sigma_px > 0);
  });
  return 0;
}
