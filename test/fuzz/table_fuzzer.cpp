#include "haltere/datasets/results/trajectory_reader.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/imu_reader.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  const std::filesystem::path path = WriteFuzzInput("table.csv", data, size);
  AllowRefusal([&] {
    for (ImuReader reader(path); reader.next();) {
      const ImuSample sample = reader.Take();
      RequireInvariant(!reader.next() || reader.next()->t_ns > sample.t_ns);
    }
  });
  AllowRefusal([&] {
    for (TrajectoryReader reader(path); const auto row = reader.Next();) {
      RequireInvariant(row->T_world_imu.Minus({}).allFinite());
    }
  });
  for (const bool holds_tracks : {false, true}) {
    AllowRefusal([&] {
      const auto stream = holds_tracks ? OpenTracks(path) : OpenImages(path, "images");
      for (TimeNs last_ns = INT64_MIN; const auto record = stream->Next(); last_ns = record->t_ns) {
        RequireInvariant(record->t_ns > last_ns && stream->FractionRead() <= 1);
      }
    });
  }
  return 0;
}
