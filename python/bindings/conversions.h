#pragma once

#include <tuple>

#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "haltere/datasets/player.h"
#include "haltere/estimator/odometry.h"

#include "bindings.h"

// Between the library's types and those of _core.pyi. All need the GIL.
namespace haltere {

/// Height by width, or with a third axis for red, green and blue.
using Pixels = nb::ndarray<nb::numpy, const std::uint8_t, nb::c_contig, nb::device::cpu>;
using OptionalPixels = std::optional<Pixels>;

/// In millimetres, height by width.
using Depths =
    nb::ndarray<nb::numpy, const std::uint16_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
/// One camera's image, and its depths.
using ViewTuple = std::tuple<OptionalPixels, std::optional<Depths>>;

/// Lens, width, height, intrinsics, coefficients, T_imu_cam, readout time, mask, stamp shift, depth
/// sigma, number.
using CameraTuple =
    std::tuple<int, int, int, std::array<double, 4>, std::vector<double>, std::array<double, 7>,
               double, OptionalPixels, double, double, std::optional<int>>;
/// Cameras, the IMU's noise, time offset, its drift, the three matrices of ImuIntrinsics row by
/// row, cam1's shift.
using CalibrationTuple = std::tuple<std::vector<CameraTuple>, std::array<double, 4>, double, double,
                                    std::array<double, 27>, double>;
/// Stamp; position, quaternion x y z w, velocity and biases.
using StateTuple = std::tuple<TimeNs, std::array<double, 16>>;
/// Id, u, v, depth, sigma.
using FeatureTuples = std::vector<std::tuple<TrackId, double, double, double, double>>;

ImagePtr ToImage(const OptionalPixels& pixels, const std::optional<Depths>& depths = std::nullopt);
OptionalPixels ToPixels(const ImagePtr& image);
Calibration ToCalibration(const CalibrationTuple& tuple);
CalibrationTuple ToTuple(const Calibration& calibration);
StateTuple ToTuple(const NavState& state);
std::vector<Feature> ToFeatures(const FeatureTuples& tuples);
nb::tuple ToTuple(const Measurement& measurement);
nb::list ToList(const std::vector<Loop>& loops);
nb::list ToList(const std::vector<FrameEstimate>& estimates);

}  // namespace haltere
