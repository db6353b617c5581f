#include <random>

#include <gmock/gmock.h>

#include "haltere/core/imu_buffer.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/text/yaml_numbers.h"

#include "support/input_error.h"
#include "support/shared_data.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

Calibration StereoRigWith(Lens lens, const std::vector<double>& coefficients) {
  const CameraModel model(lens, 64, 48, {50.1, 50.2, 31.3, 23.4}, coefficients);
  return {.cameras = {{model, {Exp(Vec3(0.1, -2, 1)), {0.1, 0.2, 0.3}}, 0.02},
                      {model, {Exp(Vec3(0.2, -2, 1)), {0.2, 0.2, 0.3}}, 0.03}},
          .imu_noise = {1e-4, 2e-3, 3e-5, 4e-3},
          .time_offset_s = -0.015};
}

void ExpectSameRig(const Calibration& a, const Calibration& b) {
  const auto exact_parts = [](const Calibration& rig, std::size_t i) {
    const CameraModel& model = rig.cameras.at(i).model;
    return std::tuple(model.lens(), model.width(), model.height(), model.intrinsics(),
                      model.coefficients(), rig.cameras[i].readout_time_s, rig.time_offset_s,
                      rig.imu_noise.gyro_density, rig.imu_noise.accel_density,
                      rig.imu_noise.gyro_random_walk, rig.imu_noise.accel_random_walk);
  };
  for (std::size_t i = 0; i < a.cameras.size(); ++i) {
    EXPECT_TRUE(exact_parts(a, i) == exact_parts(b, i)) << "cam" << i;
    EXPECT_LT(a.cameras[i].T_imu_cam.Minus(b.cameras[i].T_imu_cam).norm(), 1e-9);
  }
}

class CalibrationFiles : public testing::Test {
 protected:
  CalibrationFiles() { WriteSensorFiles(sequence, rig); }

  /// Replaces the line of `key` in one of the sequence's files.
  void Edit(const std::string& file, const std::string& key, const std::string& value) const {
    std::string text = folder.Read("mav0/" + file);
    const std::size_t start = text.find(key + ":");
    folder.Write("mav0/" + file,
                 text.replace(start, text.find('\n', start) - start, key + ": " + value));
  }

  std::string ErrorAfter(const std::string& file, const std::string& key,
                         const std::string& value) const {
    WriteSensorFiles(sequence, rig);
    Edit(file, key, value);
    return InputErrorOf([&] { ReadCalibration(sequence, {0, 1}); });
  }

  TemporaryFolder folder;
  Sequence sequence = Sequence::Under(folder.path());
  Calibration rig = StereoRigWith(Lens::kRadialTangential, {-0.2, 0.07, 1e-5, 2e-5});
};

TEST_F(CalibrationFiles, ImuIntrinsicsAndClocksReadBack) {
  rig.imu_intrinsics = {
      Exp(Vec3(0.01, 0.02, 0)).toRotationMatrix() * Vec3(1.01, 0.98, 1.03).asDiagonal(),
      Vec3(0.99, 1.02, 1.01).asDiagonal(), Mat3::Constant(1e-3)};
  rig.time_offset_drift = 1e-3;
  rig.cam1_stamp_shift_s = 0.03;
  WriteKalibrFile(folder / "kalibr.yaml", rig);
  const Calibration read = ReadCalibrationFiles({folder / "kalibr.yaml"});
  EXPECT_TRUE(UnmixingOf(read.imu_intrinsics).isApprox(UnmixingOf(rig.imu_intrinsics)));
  EXPECT_EQ(read.time_offset_drift, 1e-3);
  EXPECT_NEAR(read.cam1_stamp_shift_s, 0.03, 1e-12);
}

TEST_F(CalibrationFiles, KalibrsImuModelIsAppliedAndItsSizeEffectIsWarnedOf) {
  folder.Write("mav0/imu0/sensor.yaml",
               folder.Read("mav0/imu0/sensor.yaml") + R"(model: scale-misalignment-size-effect
gyroscopes: {M: [[2, 0, 0], [0, 1, 0], [0, 0, 1]], C_gyro_i: [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]}
accelerometers: {M: [[1, 0, 0], [0.1, 1, 0], [0, 0, 1]], rx_i: [0, 0, 0], ry_i: [0, 0.01, 0]}
)");
  std::vector<std::string> warnings;
  const ImuIntrinsics read = ReadCalibration(sequence, {0}, {}, &warnings).imu_intrinsics;
  EXPECT_EQ(read.gyro * Vec3::UnitY(), Vec3(2, 0, 0));
  EXPECT_EQ(read.accel * Vec3::UnitX(), Vec3(1, 0.1, 0));
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("accelerometers.ry_i would change")));
}

TEST_F(CalibrationFiles, LineDelayCountsFromTheTopRow) {
  std::string text = folder.Read("mav0/cam0/sensor.yaml");
  folder.Write("mav0/cam0/sensor.yaml", text + "line_delay: 0.001\n");
  EXPECT_THAT(InputErrorOf([&] { ReadCalibration(sequence, {0}); }), HasSubstr("keep one of them"));
  folder.Write("mav0/cam0/sensor.yaml",
               text.erase(text.find("readout_time_s")) + "line_delay: 0.001\n");
  const Calibration read = ReadCalibration(sequence, {0});
  EXPECT_DOUBLE_EQ(read.cameras[0].readout_time_s, 0.047);
  EXPECT_DOUBLE_EQ(read.time_offset_s, -0.015 + 0.0235);
}

TEST_F(CalibrationFiles, EveryLensReadsBackFromBothFormats) {
  const std::vector<std::pair<Lens, std::vector<double>>> lenses = {
      {Lens::kPinhole, {}},
      {Lens::kRadialTangential, {-0.2, 0.07, 1e-5, 2e-5}},
      {Lens::kRadialTangential, {-0.2, 0.07, 1e-5, 2e-5, 0.001}},
      {Lens::kEquidistant, {0.003, 0.001, -0.002, 0.0002}},
      {Lens::kFov, {0.93}},
      {Lens::kUnified, {1.2}},
      {Lens::kUnified, {1.2, -0.1, 0.02, 1e-4, 2e-4}},
      {Lens::kExtendedUnified, {0.6, 1.1}},
      {Lens::kDoubleSphere, {-0.2, 0.6}}};
  for (const auto& [lens, coefficients] : lenses) {
    const Calibration written = StereoRigWith(lens, coefficients);
    WriteSensorFiles(sequence, written);
    ExpectSameRig(written, ReadCalibration(sequence, {0, 1}));
    WriteKalibrFile(folder / "kalibr.yaml", written);
    ExpectSameRig(written, ReadCalibration(Sequence::Under(folder / "bare"), {0, 1},
                                           {folder / "kalibr.yaml"}));
  }
  // Kalibr's order for the double sphere, and numbers that its YAML reader takes for numbers.
  EXPECT_THAT(folder.Read("kalibr.yaml"),
              HasSubstr("intrinsics: [-0.2, 0.6, 50.1, 50.2, 31.3, 23.4]"));
  EXPECT_THAT(folder.Read("kalibr.yaml"), HasSubstr("gyroscope_random_walk: 3.0e-05"));
}

TEST(SnapRotation, GivesARotationThatSurvivesAFileBitForBit) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal(0, 2);
  std::vector<Quat> rotations = {Quat::Identity(), Quat(0.5, -0.5, 0.5, -0.5), Quat(0, 1, 0, 0),
                                 Quat(0, 1, -1, 0).normalized()};
  while (rotations.size() < 300) {
    rotations.push_back(Exp(Vec3::NullaryExpr([&] { return normal(random); })));
  }
  for (const Quat& rotation : rotations) {
    const Pose snapped = SnapRotation({rotation, {0.1, 0.2, 0.3}});
    const YamlValue file = YamlValue::Parse("T: " + FormatFlatTransform(snapped), "text");
    EXPECT_EQ(SnapRotation(ParseTransform(file.Get("T"))).rotation.coeffs(),
              snapped.rotation.coeffs());
    EXPECT_LT(snapped.rotation.angularDistance(rotation), 1e-11);
  }
}

TEST_F(CalibrationFiles, PlacesCamerasOnAnImuThatIsNotTheBody) {
  const Pose T_body_imu{Exp(Vec3(0, 0, 1)), {1, 2, 3}};
  Edit("imu0/sensor.yaml", "data", FormatFlatTransform(T_body_imu));
  const Pose T_imu_cam = ReadCalibration(sequence, {0}).cameras[0].T_imu_cam;
  EXPECT_LT((T_body_imu * T_imu_cam).Minus(rig.cameras[0].T_imu_cam).norm(), 1e-9);
}

TEST_F(CalibrationFiles, KeepsTheMaskUnderAKalibrFile) {
  Image mask{64, 48, std::vector<std::uint8_t>(64 * 48, 255)};
  mask.grey[100] = 0;
  rig.cameras[1].mask = std::make_shared<Image>(mask);
  WriteSensorFiles(sequence, rig);
  WriteKalibrFile(folder / "kalibr.yaml", rig);
  EXPECT_EQ(ReadCalibration(sequence, {0, 1}).cameras[0].mask, nullptr);
  EXPECT_EQ(ReadCalibration(sequence, {0, 1}).cameras[1].mask->grey, mask.grey);
  EXPECT_EQ(ReadCalibration(sequence, {0, 1}, {folder / "kalibr.yaml"}).cameras[1].mask->grey,
            mask.grey);
  EXPECT_THAT(ErrorAfter("cam1/sensor.yaml", "resolution", "[65, 48]"), HasSubstr("mask is 64x48"));
  EXPECT_THAT(ErrorAfter("cam1/sensor.yaml", "mask", "absent.png"), HasSubstr("does not exist"));
}

TEST_F(CalibrationFiles, NamesTheLineAndKeyOfAMistake) {
  const std::string camera = "cam0/sensor.yaml";
  EXPECT_THAT(ErrorAfter(camera, "data", "[2,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]"),
              HasSubstr("cam0/sensor.yaml:2: T_BS is not a rigid transform"));
  EXPECT_THAT(ErrorAfter(camera, "data", "[-1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]"),
              HasSubstr("mirrors"));
  EXPECT_THAT(ErrorAfter(camera, "data", "[1,0,0,0, 0,1,0,0, 0,0,1,0, 1,0,0,1]"),
              HasSubstr("transposed"));
  EXPECT_THAT(ErrorAfter(camera, "intrinsics", "[1, 2, 3]"),
              HasSubstr(":8: intrinsics must hold 4 numbers"));
  EXPECT_THAT(ErrorAfter(camera, "intrinsics", "[0, 2, 3, 4]"), HasSubstr("cam0/sensor.yaml:8: "));
  EXPECT_THAT(ErrorAfter(camera, "intrinsics", "[1, 2"), HasSubstr("not valid YAML"));
  EXPECT_THAT(ErrorAfter(camera, "camera_model", "fish"), HasSubstr("pinhole, omni, eucm or ds"));
  EXPECT_THAT(ErrorAfter(camera, "distortion_model", "fish"), HasSubstr("radtan or equidistant"));
  EXPECT_THAT(ErrorAfter(camera, "distortion_model", "none"), HasSubstr("are not zero"));
  EXPECT_THAT(ErrorAfter(camera, "resolution", "[64.5, 48]"), HasSubstr("whole pixels"));
  EXPECT_THAT(ErrorAfter(camera, "readout_time_s", "30"), HasSubstr("from -1 to 1 seconds"));
  EXPECT_THAT(ErrorAfter("imu0/sensor.yaml", "gyroscope_noise_density", "0"),
              HasSubstr("imu0/sensor.yaml:6: gyroscope_noise_density must be above zero"));
  const auto unrelated = folder.Write("other.yaml", "threads: 1\n");
  EXPECT_THAT(InputErrorOf([&] { ReadCalibration(sequence, {0}, {unrelated}); }),
              HasSubstr("is not a Kalibr file"));
}

using RealCalibrationFiles = SharedDataTest;

TEST_F(RealCalibrationFiles, EurocsRigIsTheSameInEverySpelling) {
  const Calibration own =
      ReadCalibration(Sequence::Open(SharedData() / "euroc_mh01_stereo"), {0, 1});
  EXPECT_EQ(own.cameras[0].T_imu_cam.position.x(), -0.0216401454975);
  const std::filesystem::path files = SharedData() / "calibration_files";
  for (const char* camchain : {"euroc_mav_camchain.yaml", "euroc_flat_camchain.yaml"}) {
    ExpectSameRig(own, ReadCalibration(Sequence::Under("absent"), {0, 1},
                                       {files / camchain, files / "euroc_mav_imu.yaml"}));
  }
}

TEST_F(RealCalibrationFiles, OtherRigsAreRead) {
  const auto read = [](const std::string& name, int cameras) {
    const std::string stem = SharedData() / "calibration_files" / name;
    return ReadCalibration(Sequence::Under("absent"),
                           cameras == 1 ? std::vector{0} : std::vector{0, 1},
                           {stem + "_camchain.yaml", stem + "_imu.yaml"});
  };
  EXPECT_EQ(read("tum_vi", 2).cameras[1].model.lens(), Lens::kEquidistant);
  EXPECT_EQ(read("uzhfpv_indoor", 2).time_offset_s, -0.016684572091862235);
  EXPECT_EQ(read("rs_d455", 1).imu_noise.accel_density, 0.00207649074);
  EXPECT_THAT(InputErrorOf([&] { read("rs_d455", 2); }), HasSubstr("cameras=mono"));
}

}  // namespace
}  // namespace haltere
