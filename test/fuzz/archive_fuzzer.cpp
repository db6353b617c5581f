#include "haltere/datasets/sequences/sequence_search.h"
#include "haltere/datasets/text/input_file.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  for (const char* name : {"input.zip", "input.tar"}) {
    const std::filesystem::path archive = WriteFuzzInput(name, data, size);
    AllowRefusal([&] {
      SequencesBelow(archive);
      for (const std::filesystem::path& path : ListFolder(archive))
        AllowRefusal([&] { OpenInputFile(path).ignore(1 << 20); });
    });
  }
  return 0;
}
