#pragma once

#include <array>

#include "haltere/core/measurements.h"

namespace haltere {

/// Where each part of a Correction starts.
struct CorrectionAt {
  static constexpr int kTimeOffset = 0;  ///< s
  static constexpr int kDrift = 1;       ///< Of the time offset, in s/s.
  /// T_imu_cam0, as a step of Pose::Plus. The second camera follows the first.
  static constexpr int kMount = 2;
  /// T_cam0_cam1, likewise, but that the position steps along the baseline and then across it.
  static constexpr int kStereo = 8;
  static constexpr int kGeometrySize = 14;

  /// Per camera: the focal length, fy alone, cx, cy and five coefficients, all in pixels; then the
  /// readout time in s.
  static constexpr int kLensSize = 10;
  static constexpr int kCoefficientsInLens = 4, kMostCoefficients = 5, kReadoutInLens = 9;
  static constexpr int Lens(int camera) { return kGeometrySize + kLensSize * camera; }

  static constexpr int kImu = kGeometrySize + kLensSize * kMaxCameras;  ///< As ImuGains.
  static constexpr int kImuSize = 15;
  static constexpr int kSize = kImu + kImuSize;
};

struct CorrectionSpan {
  int start;
  int size;
};

/// The parts that different residuals depend on.
constexpr std::array<CorrectionSpan, 4> kCorrectionBlocks = {
    {{0, CorrectionAt::kGeometrySize},
     {CorrectionAt::Lens(0), CorrectionAt::kLensSize},
     {CorrectionAt::Lens(1), CorrectionAt::kLensSize},
     {CorrectionAt::kImu, CorrectionAt::kImuSize}}};

/// All that is calibrated online, as a difference from the given calibration.
using Correction = Vec<CorrectionAt::kSize>;
using GeometryCorrection = Vec<CorrectionAt::kGeometrySize>;
using LensCorrection = Vec<CorrectionAt::kLensSize>;

inline GeometryCorrection GeometryOf(const Correction& correction) {
  return correction.head<CorrectionAt::kGeometrySize>();
}

inline LensCorrection LensOf(const Correction& correction, int camera) {
  return correction.segment<CorrectionAt::kLensSize>(CorrectionAt::Lens(camera));
}

}  // namespace haltere
