#include <gmock/gmock.h>

#include "haltere/core/stored_places.h"

#include "estimator/simulated_run.h"

namespace haltere {
namespace {

SimulatedRun RunOnImages(const Simulator& simulator, Odometry& odometry) {
  return Feed(simulator, odometry, [&](std::size_t i) {
    return odometry.AddFrame(simulator.Render(simulator.frame_times_ns()[i]));
  });
}

// As if all that the places before `until_ns` show had lain elsewhere when the map was made.
PlaceMap WithFirstPlacesShifted(const PlaceMap& map, TimeNs until_ns, const Vec3& shift) {
  auto stored = std::make_shared<StoredPlaces>(*map.stored);
  for (Place& place : stored->places) {
    if (place.t_ns < until_ns) place.T_map_place.position += shift;
  }
  for (PlaceEdge& edge : stored->edges) {
    edge.T_from_to.mean =
        stored->places[edge.from].T_map_place.Inverse() * stored->places[edge.to].T_map_place;
  }
  return {std::move(stored)};
}

TEST(FalseMatch, IsUndoneWhenARivalSeesMoreOfTheMap) {
  const Simulator simulator({.duration_s = 14, .frame_rate_hz = 10});
  Odometry mapper(OdometryOptions{.loop_closure = true}, simulator.calibration());
  const SimulatedRun first = RunOnImages(simulator, mapper);
  const PlaceMap map = WithFirstPlacesShifted(
      mapper.Places(), kSimulationStartNs + ToNanoseconds(2.5), Vec3(6, 0, 0));

  for (const bool extends : {false, true}) {
    Odometry odometry(OdometryOptions{.smooth = true, .loop_closure = extends},
                      simulator.calibration());
    odometry.UsePlaces(map);
    const SimulatedRun later = RunOnImages(simulator, odometry);
    const auto error_m = [&](double t_s) {
      return (later.At(t_s).state.T_world_imu.position - first.At(t_s).state.T_world_imu.position)
          .norm();
    };
    EXPECT_NEAR(error_m(2), 6, 0.3);
    EXPECT_LT(error_m(13), 0.1);
    EXPECT_THAT(later.warnings, testing::ElementsAre(testing::HasSubstr("mistaken for another")));
    EXPECT_FALSE(odometry.Loops().front().kept);
    EXPECT_TRUE(odometry.Loops().back().kept);
    const Vec3 smoothed = odometry.SmoothRun().estimates.at(20).state.T_world_imu.position;
    EXPECT_LT((smoothed - first.At(2).state.T_world_imu.position).norm(), 0.3);
  }
}

}  // namespace
}  // namespace haltere
