#include <mutex>

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>

#include "haltere/config/load_options.h"
#include "haltere/datasets/place_file.h"
#include "haltere/datasets/results/ply_reader.h"

#include "conversions.h"

namespace haltere {
namespace {

using Paths = std::vector<std::filesystem::path>;

template <typename Work>
auto WithoutGil(const Work& work) {
  const nb::gil_scoped_release unlocked;
  return work();
}

void MakeOdometry(Odometry* place, const CalibrationTuple& tuple, const std::string& config,
                  const std::vector<std::tuple<std::string, std::string>>& settings,
                  const std::optional<std::filesystem::path>& cloud) {
  const Calibration calibration = ToCalibration(tuple);
  const nb::gil_scoped_release unlocked;
  Options options = LoadOptions(config);
  for (const auto& [key, value] : settings) options.Set(key, value);
  new (place) Odometry(options, calibration, cloud ? ReadPly(*cloud) : PointCloud());
}

nb::list AddImuTo(Odometry& odometry, TimeNs t_ns, const std::array<double, 3>& gyro,
                  const std::array<double, 3>& accel) {
  return ToList(WithoutGil([&] {
    return odometry.AddImu({t_ns, Vec3(gyro.data()), Vec3(accel.data())});
  }));
}

void CheckCameraCount(std::size_t count) {
  if (count > kMaxCameras)
    throw InputError("a frame has at most " + std::to_string(kMaxCameras) + " cameras");
}

nb::list AddFrameTo(Odometry& odometry, TimeNs t_ns, const std::vector<ViewTuple>& views) {
  CheckCameraCount(views.size());
  Frame frame{t_ns};
  for (std::size_t camera = 0; camera < views.size(); ++camera)
    frame.images[camera] = ToImage(std::get<0>(views[camera]), std::get<1>(views[camera]));
  return ToList(WithoutGil([&] { return odometry.AddFrame(frame); }));
}

nb::list AddTracksTo(Odometry& odometry, TimeNs t_ns,
                     const std::vector<std::optional<FeatureTuples>>& views) {
  CheckCameraCount(views.size());
  TrackedFrame tracks{t_ns};
  for (std::size_t camera = 0; camera < views.size(); ++camera) {
    const std::optional<FeatureTuples>& view = views[camera];
    if (!view) continue;
    tracks.features[camera] = ToFeatures(*view);
    tracks.lags_ns[camera] = 0;
  }
  return ToList(WithoutGil([&] { return odometry.AddTracks(tracks); }));
}

std::optional<StateTuple> LatestStateOf(const Odometry& odometry) {
  const std::optional<NavState> state = odometry.LatestState();
  return state ? std::optional(ToTuple(*state)) : std::nullopt;
}

std::vector<StateTuple> SmoothedStatesOf(const Odometry& odometry) {
  std::vector<StateTuple> states;
  for (const NavState& state : WithoutGil([&] { return odometry.Smooth(); }))
    states.push_back(ToTuple(state));
  return states;
}

nb::list TakeMapPointsOf(Odometry& odometry, bool finish) {
  nb::list points;
  for (const auto& [p, rgb] : WithoutGil([&] { return odometry.TakeMapPoints(finish); })) {
    points.append(nb::make_tuple(p.x(), p.y(), p.z(), rgb[0], rgb[1], rgb[2]));
  }
  return points;
}

nb::tuple StatusOf(const Odometry& odometry) {
  const OdometryStatus status = WithoutGil([&] { return odometry.status(); });
  nb::list resets;
  for (const Reset& reset : status.resets) resets.append(nb::make_tuple(reset.t_ns, reset.reason));
  return nb::make_tuple(status.tracking, status.waiting_reason, resets);
}

/// Without the GIL, two threads could be in one player.
struct SharedPlayer {
  SharedPlayer(const std::filesystem::path& sequence, const Paths& files)
      : player(sequence, files) {}

  std::optional<nb::tuple> Next() {
    const std::optional<Measurement> next = WithoutGil([&] {
      const std::lock_guard lock(mutex);
      return player.Next();
    });
    return next ? std::optional(ToTuple(*next)) : std::nullopt;
  }

  std::vector<nb::bytes> Warnings() {
    const std::lock_guard lock(mutex);
    std::vector<nb::bytes> texts;
    for (const std::string& text : player.warnings()) texts.emplace_back(text.data(), text.size());
    return texts;
  }

  Player player;
  std::mutex mutex;
};

}  // namespace

void BindStreaming(nb::module_& module) {
  module.def("load_calibration",
             [](const Paths& files) { return ToTuple(LoadCalibration(files)); });
  nb::class_<SharedPlayer>(module, "Player")
      .def(nb::init<const std::filesystem::path&, const Paths&>())
      .def("calibration", [](const SharedPlayer& it) { return ToTuple(it.player.calibration()); })
      .def("next", &SharedPlayer::Next)
      .def("warnings", &SharedPlayer::Warnings);
  nb::class_<Odometry>(module, "Odometry")
      .def("__init__", MakeOdometry, nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("add_imu", AddImuTo)
      .def("add_frame", AddFrameTo)
      .def("add_tracks", AddTracksTo)
      .def("latest_state", LatestStateOf)
      .def("smooth", SmoothedStatesOf)
      .def("take_map_points", TakeMapPointsOf)
      .def("use_places",
           [](Odometry& it, const std::filesystem::path& path) {
             WithoutGil([&] { it.UsePlaces(LoadPlaces(path)); });
           })
      .def("save_places",
           [](const Odometry& it, const std::filesystem::path& file) {
             WithoutGil([&] { SavePlaces(file, it.Places()); });
           })
      .def("loops",
           [](const Odometry& it) { return ToList(WithoutGil([&] { return it.Loops(); })); })
      .def("status", StatusOf)
      .def("warnings",
           [](const Odometry& odometry) {
             nb::list warnings;
             for (const std::string& text : WithoutGil([&] { return odometry.Warnings(); }))
               warnings.append(text);
             return warnings;
           })
      .def("calibration", [](const Odometry& it) {
        return ToTuple(WithoutGil([&] { return it.calibration(); }));
      });
}

}  // namespace haltere
