#include "haltere/datasets/foreign/phone_sensors.h"

#include "haltere/core/errors.h"
#include "haltere/core/quantile.h"
#include "haltere/core/state.h"
#include "haltere/datasets/sequences/imu_reader.h"

namespace haltere {
namespace {

constexpr int kRowsToJudge = 500;

/// What the first rows of a table hold, taken as one sensor's.
struct VectorSample {
  std::size_t width = 0;  ///< Zero if the table cannot be read so.
  double length = 0;      ///< The median, in the file's own unit.
  Vec3 mean = Vec3::Zero();
  std::vector<std::string> header;

  explicit VectorSample(const std::filesystem::path& path,
                        Column::Quantity quantity = Column::kAccel) {
    std::vector<double> lengths;
    try {
      TextTable table = OpenVectorTable(path, quantity);
      header = table.layout().header;
      while (lengths.size() < kRowsToJudge && table.NextRow()) {
        lengths.push_back(table.Vector(1).norm());
        mean += (table.Vector(1) - mean) / static_cast<double>(lengths.size());
        width = table.columns();
      }
    } catch (const InputError&) {
      // The rows up to a faulty one are enough to judge by.
      lengths.resize(lengths.size() > 1 ? lengths.size() : 0);
    }
    length = Median(lengths);
    if (lengths.empty()) width = 0;
  }

  bool Names(Column::Quantity quantity) const {
    return width > 0 && std::ranges::any_of(header, [&](const std::string& field) {
             return NamesColumn(field, {quantity, 'x'});
           });
  }
  bool IsNear(double value) const { return std::abs(length / value - 1) < 0.3; }
};

bool HoldsBothSensors(const std::filesystem::path& path) {
  try {
    ImuReader reader(path);
    std::vector<double> lengths;
    while (lengths.size() < kRowsToJudge && reader.next())
      lengths.push_back(reader.Take().accel.norm());
    return std::abs(Median(lengths) / kGravity - 1) < 0.3 ||
           (VectorSample(path).Names(Column::kAccel) && std::abs(Median(lengths) - 1) < 0.3);
  } catch (const InputError&) {
    return false;
  }
}

bool IsNamedGyro(const std::filesystem::path& path) { return NameHas(path, {"gyr"}); }
bool IsNamedAccel(const std::filesystem::path& path) { return NameHas(path, {"acc"}); }
bool IsUnaltered(const std::filesystem::path& path) { return !NameHas(path, {"uncal", "linear"}); }
bool IsNamedOtherwise(const std::filesystem::path& path) {
  return NameHas(path, {"gyr", "acc", "grav", "mag", "orient", "pos", "loc", "gps", "frame"});
}

Paths GyrosAmong(const Paths& tables) {
  const auto sample = [](const auto& it) { return VectorSample(it, Column::kGyro); };
  Paths gyros = Those(tables, IsNamedGyro);
  if (gyros.empty())
    gyros = Those(tables, [&](const auto& it) { return sample(it).Names(Column::kGyro); });
  if (gyros.empty()) {
    // A hand turns by less than gravity's number, in rad/s.
    gyros = Those(tables, [&](const auto& it) {
      const VectorSample values = sample(it);
      return !IsNamedOtherwise(it) && values.width > 0 && values.width <= 5 &&
             values.length < kGravity / 2 && !values.Names(Column::kAccel);
    });
  }
  return Preferring(Preferring(gyros, [&](const auto& it) { return sample(it).width > 0; }),
                    IsUnaltered);
}

Paths AccelerometersAmong(const Paths& tables) {
  Paths accels = Those(tables, IsNamedAccel);
  if (accels.empty())
    accels = Those(tables, [](const auto& it) { return VectorSample(it).Names(Column::kAccel); });
  if (accels.empty()) {
    accels = Those(tables, [](const auto& it) {
      return !IsNamedOtherwise(it) && VectorSample(it).IsNear(kGravity);
    });
  }
  return Preferring(accels, [](const auto& it) { return VectorSample(it).width > 0; });
}

// A reading in g is as small as one without gravity, but it keeps to gravity's direction.
bool LacksGravity(const VectorSample& accel, const VectorSample& gravity) {
  const double along = std::abs(accel.mean.dot(gravity.mean.normalized()));
  return accel.length < gravity.length / 2 && !(accel.IsNear(1) && along > accel.length / 2);
}

// Phones split the reading into gravity and the rest, and some loggers save only those parts.
void FindAccelerometer(const Paths& tables, PhoneFiles& files) {
  const auto shows_gravity = [](const auto& it) { return VectorSample(it).IsNear(kGravity); };
  const auto shows_one_g = [](const auto& it) { return VectorSample(it).IsNear(1); };
  const Paths gravity = Those(tables, [&](const auto& it) {
    return NameHas(it, {"grav"}) && !IsNamedAccel(it) && (shows_gravity(it) || shows_one_g(it));
  });
  if (files.accel.empty()) {
    Paths accels = Preferring(AccelerometersAmong(tables), shows_gravity);
    if (gravity.size() != 1 && std::ranges::none_of(accels, shows_gravity))
      accels = Preferring(accels, shows_one_g);
    accels = Preferring(Preferring(accels, IsUnaltered),
                        [](const auto& it) { return NameHas(it, {"total"}); });
    files.accel = TheOnly(accels, files.video, "the accelerometer", "name one with --accel");
  }
  if (gravity.size() == 1 && LacksGravity(VectorSample(files.accel), VectorSample(gravity[0])))
    files.gravity = gravity[0];
}

}  // namespace

TextTable OpenVectorTable(const std::filesystem::path& path, Column::Quantity quantity) {
  const auto open = [&](Column::Quantity named) {
    return TextTable(path, {.columns = {{Column::kStamp}, {named, 'x'}, {named, 'y'}, {named, 'z'}},
                            .stamps = kSampleStamps,
                            .stamps_may_be_displaced = true});
  };
  try {
    TextTable table = open(Column::kPosition);
    if (table.layout().is_named) return table;
  } catch (const InputError&) {
    return open(quantity);
  }
  return open(quantity);
}

void FindImuTables(const Paths& tables, PhoneFiles& files) {
  if (files.gyro.empty() && files.accel.empty()) {
    // A list of times may be named after the IMU's clock.
    const auto lists_times = [](const auto& it) {
      return NameHas(it, {"time", "stamp", "frame"}) && VectorSample(it).width == 0;
    };
    Paths joint = Those(tables, [&](const auto& it) {
      return IsNamedGyro(it) == IsNamedAccel(it) && NameHas(it, {"gyr", "imu", "inertial"}) &&
             (it != files.frames || HoldsBothSensors(it)) && !lists_times(it);
    });
    if (joint.empty() && std::ranges::none_of(tables, IsNamedGyro))
      joint = Those(tables, HoldsBothSensors);
    if (!joint.empty()) {
      files.imu = TheOnly(Preferring(joint, HoldsBothSensors), files.video, "the IMU",
                          "name one with --imu");
      return;
    }
  }
  if (files.gyro.empty()) {
    files.gyro = TheOnly(GyrosAmong(tables), files.video, "the gyro",
                         "name one with --gyro, or a table of both sensors with --imu");
  }
  FindAccelerometer(tables, files);
}

std::optional<TimeNs> ImuStartOf(const PhoneFiles& files) {
  try {
    if (!files.imu.empty()) return ImuReader(files.imu).Take().t_ns;
    TextTable table = OpenVectorTable(files.gyro, Column::kGyro);
    return table.NextRow() ? std::optional(table.Stamp()) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace haltere
