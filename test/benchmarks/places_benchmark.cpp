#include <benchmark/benchmark.h>

#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/places/place_index.h"
#include "haltere/places/place_patch.h"
#include "haltere/simulator/random.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

/// A query among this many places. Their descriptors are a rendered view's, with a quarter of the
/// bits flipped, so that they crowd into few buckets as real ones do.
void PlaceQuery(benchmark::State& state) {
  const Simulator simulator({.duration_s = 0.1});
  const TrackedFrame tracks = FeatureTracker({}, simulator.calibration())
                                  .Track(simulator.Render(simulator.frame_times_ns()[0]));
  Pyramid pyramid(tracks.images[0]->width, tracks.images[0]->height, PlaceView::kLevels);
  pyramid.Build(tracks.images[0]);
  PlaceView view{simulator.calibration().cameras[0], pyramid,
                 simulator.world().T_world_cam(0, 0, 0).rotation};
  for (const Feature& feature : tracks.features[0]) view.points.push_back({feature.pixel, 4});
  const std::vector<Descriptor> query = Describe(TakePlacePatches(view, PlacePatchSizes::kBoth));
  Random random(1, RandomStream::kScene);
  PlaceIndex index;
  for (int place = 0; place < state.range(0); ++place) {
    std::vector<Descriptor> descriptors(query.begin(), query.begin() + 135);
    for (Descriptor& descriptor : descriptors) {
      for (std::uint64_t& word : descriptor) word ^= random.Bits() & random.Bits();
    }
    index.Add(descriptors);
  }
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(index.Query(Describe(TakePlacePatches(view, PlacePatchSizes::kBoth)),
                                         4, [](std::size_t) { return true; }));
  }
}
BENCHMARK(PlaceQuery)->Arg(100)->Arg(10000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace haltere
