#include <algorithm>

#include "haltere/datasets/results/observation_table.h"
#include "haltere/datasets/sequences/aid_files.h"

#include "fuzz_input.h"

// The input is a table, and after a form feed the sensor.yaml beside it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  const std::size_t table_size = std::find(data, data + size, '\f') - data;
  const std::size_t yaml_start = std::min(table_size + 1, size);
  std::filesystem::path table;
  for (const std::filesystem::path folder : {kWheelFolder, kGnssFolder}) {
    table = WriteFuzzInput("mav0" / folder / "data.csv", data, table_size);
    WriteFuzzInput("mav0" / folder / "sensor.yaml", data + yaml_start, size - yaml_start);
  }
  const Sequence sequence = Sequence::Under(FuzzFolder().path());
  std::vector<std::string> warnings;
  AllowRefusal([&] { ReadWheels(sequence, warnings); });
  AllowRefusal([&] { ReadGnss(sequence, warnings); });
  AllowRefusal([&] { ReadEarthPoses(table); });
  AllowRefusal([&] { ObservationReader(table).At(INT64_MAX); });
  return 0;
}
