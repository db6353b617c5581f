#include <fmt/format.h>
#include <gmock/gmock.h>

#include "haltere/datasets/rig_files/calibration_reader.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// In each file, cam0 is turned a quarter about z and stands at (1, 2, 3), and cam1 0.1 to its
// right.
class CalibrationDialect : public testing::Test {
 protected:
  Calibration Read(const std::vector<std::string>& texts, int cameras = 2) {
    std::vector<std::filesystem::path> files;
    files.reserve(texts.size());
    for (const std::string& text : texts)
      files.push_back(folder.Write(std::to_string(files.size()) + ".yaml", text));
    return ReadCalibration(Sequence::Under(folder.path()),
                           cameras == 1 ? std::vector{0} : std::vector{0, 1}, files, &warnings);
  }

  static void ExpectTheRig(const Calibration& rig, Lens lens) {
    for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
      const Pose expected{Exp({0, 0, std::numbers::pi / 2}), {1, i == 0 ? 2 : 2.1, 3}};
      EXPECT_LT(rig.cameras[i].T_imu_cam.Minus(expected).norm(), 1e-6) << i;
      EXPECT_EQ(rig.cameras[i].model.intrinsics(), Vec<4>(400, 410, 320, 240));
      EXPECT_EQ(rig.cameras[i].model.lens(), lens);
    }
    EXPECT_NEAR(rig.imu_noise.gyro_density, 2e-4, 1e-6);
    EXPECT_NEAR(rig.imu_noise.accel_density, 3e-3, 1e-5);
    EXPECT_EQ(rig.imu_noise.gyro_random_walk, 4e-5);
    EXPECT_EQ(rig.imu_noise.accel_random_walk, 5e-3);
  }

  static std::string Matrix(const std::string& key, const std::string& data, int rows = 4) {
    return key + ": !!opencv-matrix\n  rows: " + std::to_string(rows) + "\n  dt: d\n  data:[" +
           data + "]\n";
  }

  TemporaryFolder folder;
  std::vector<std::string> warnings;
  const std::string unit = "1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1";
  const std::string first = "0, -1, 0, 1, 1, 0, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1";
  const std::string second = "0, -1, 0, 1, 1, 0, 0, 2.1, 0, 0, 1, 3, 0, 0, 0, 1";
  const std::string imu =
      "gyroscope_noise_density: 2e-4\naccelerometer_noise_density: 3e-3\ngyroscope_random_walk: "
      "4e-5\naccelerometer_random_walk: 5e-3\n";
  const std::string euroc_lens =
      "camera_model: pinhole\nintrinsics: [400, 410, 320, 240]\nresolution: [640, 480]\n";
  const std::string vins_head =
      "%YAML:1.0\nimage_width: 640\nimage_height: 480\ngyr_w: 4e-5\nacc_w: 5e-3\n";
  const std::string orb_head =
      "%YAML:1.0\nCamera.width: 640\nCamera.height:480\nIMU.NoiseGyro: 2e-4\nIMU.NoiseAcc: "
      "3e-3\nIMU.GyroWalk: 4e-5\nIMU.AccWalk: 5e-3\nViewer.Size: 1\nViewer.Size: 2\n";
  const std::string info =
      "image_width: 640\nimage_height: 480\ncamera_matrix: {data: [400, 0, 320, 0, 410, 240, 0, 0, "
      "1]}\ndistortion_model: rational_polynomial\ndistortion_coefficients: {data: [0.5, -2.6, "
      "0.001, 0.002, 1.5, 0.4, -2.4, 1.4]}\n";
};

TEST_F(CalibrationDialect, EurocsFilesCountInTheirOrder) {
  ExpectTheRig(
      Read({euroc_lens + "T_BS: [" + first + "]", imu, euroc_lens + "T_BS: [" + second + "]"}),
      Lens::kPinhole);
}

TEST_F(CalibrationDialect, VinsMonoHasNoisePerSample) {
  const Calibration rig =
      Read({vins_head +
            "gyr_n: 0.002828\nacc_n: 0.04243\ntd: 0.02\nrolling_shutter: 1\nrolling_shutter_tr: "
            "0.03\nmodel_type: MEI\n"
            "mirror_parameters: {xi: 0.9}\ndistortion_parameters: {k1: -0.1, k2: 0.01, p1: 0, p2: "
            "0}\nprojection_parameters: {gamma1: 400, gamma2: 410, u0: 320, v0: 240}\n" +
            Matrix("extrinsicRotation", "0, -1, 0, 1, 0, 0, 0, 0, 1", 3) +
            Matrix("extrinsicTranslation", "1, 2, 3", 3)},
           1);
  ExpectTheRig(rig, Lens::kUnified);
  EXPECT_EQ(rig.time_offset_s, 0.02);
  EXPECT_EQ(rig.cameras[0].readout_time_s, 0.03);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("one sample's noise at 200 Hz")));
}

TEST_F(CalibrationDialect, VinsFusionNamesItsLensesAndMayHoldDensities) {
  folder.Write("lens.yaml", vins_head +
                                "model_type: KANNALA_BRANDT\nprojection_parameters: {k2: 0.1, k3: "
                                "0.02, k4: 0.003, k5: 0, mu: 400, mv: 410, u0: 320, v0: 240}");
  const std::string text =
      vins_head + "gyr_n: 2e-4\nacc_n: 3e-3\ncam0_calib: \"lens.yaml\"\ncam1_calib: lens.yaml\n" +
      Matrix("body_T_cam0", first) + Matrix("body_T_cam1", second);
  const Calibration rig = Read({text});
  ExpectTheRig(rig, Lens::kEquidistant);
  EXPECT_THAT(rig.cameras[1].model.coefficients(), ElementsAre(0.1, 0.02, 0.003, 0));
  EXPECT_THAT(InputErrorOf([&] { Read({text + "estimate_extrinsic: 2"}); }),
              HasSubstr("haltere calibrate"));
}

TEST_F(CalibrationDialect, OrbSlamInBothOfItsFormats) {
  const auto lens = [](const std::string& name) {
    std::string text;
    for (const char* entry :
         {"fx: 400", "fy: 410", "cx: 320", "cy: 240", "k1: 0.1", "k2: 0", "k3: 0", "k4: 0"})
      text += name + '.' + entry + '\n';
    return text;
  };
  ExpectTheRig(Read({orb_head + "Camera.type: \"Rectified\"\nStereo.b: 0.1\n" + lens("Camera1") +
                     Matrix("IMU.T_b_c1", first)}),
               Lens::kPinhole);
  ExpectTheRig(
      Read({orb_head + "Camera.type: KannalaBrandt8\n" + lens("Camera") + lens("Camera2") +
            Matrix("Tbc", first) + Matrix("Tlr", "1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0", 3)}),
      Lens::kEquidistant);
  EXPECT_THAT(warnings, ElementsAre());
}

TEST_F(CalibrationDialect, BasaltHasTheInverseOfTheImusGains) {
  const Calibration rig = Read({R"({"value0": {
      "T_imu_cam": [{"px":1, "py":2, "pz":3, "qx":0, "qy":0, "qz":0.70710678, "qw":0.70710678}],
      "intrinsics": [{"camera_type": "ds", "intrinsics": {"fx":400, "fy":410, "cx":320, "cy":240, "xi":-0.2, "alpha":0.6}}],
      "resolution": [[640, 480]], "cam_time_offset_ns": 2000000,
      "calib_accel_bias": [0.1, 0, 0, 0, 0.01, 0, 0, 0, 0.02], "calib_gyro_bias": [0, 0, 0, 0, 0, 0, 0.03, 0, 0, 0, 0, 0],
      "gyro_noise_std": [2e-4, 2e-4, 2e-4], "accel_noise_std": [3e-3, 3e-3, 3e-3], "gyro_bias_std": 4e-5, "accel_bias_std": [5e-3, 5e-3, 5e-3]}})"},
                               1);
  ExpectTheRig(rig, Lens::kDoubleSphere);
  EXPECT_DOUBLE_EQ(rig.time_offset_s, 0.002);
  EXPECT_DOUBLE_EQ(rig.imu_intrinsics.accel(1, 0), -0.01);
  EXPECT_DOUBLE_EQ(rig.imu_intrinsics.accel(2, 2), 1 / 1.02);
  EXPECT_DOUBLE_EQ(rig.imu_intrinsics.gyro(0, 1), -0.03);
}

TEST_F(CalibrationDialect, VinsFusionWithoutAnImuGivesOnlyLensesAndBaseline) {
  folder.Write("lens.yaml",
               vins_head +
                   "model_type: PINHOLE\ndistortion_parameters: {k1: 0, k2: 0, p1: 0, p2: 0}\n"
                   "projection_parameters: {fx: 400, fy: 410, cx: 320, cy: 240}");
  const std::string text =
      vins_head +
      "imu: 0\ntd: 0.5\ngyr_n: 0\nacc_n: 0\ncam0_calib: lens.yaml\ncam1_calib: lens.yaml\n" +
      Matrix("body_T_cam0", unit) +
      Matrix("body_T_cam1", "1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1");
  EXPECT_THAT(InputErrorOf([&] { Read({text, imu}); }), HasSubstr("0.yaml:6: with imu: 0"));
  folder.Write("mav0/cam0/sensor.yaml", euroc_lens + "T_BS: [" + first + "]");
  const Calibration rig = Read({imu, text});
  ExpectTheRig(rig, Lens::kRadialTangential);
  EXPECT_EQ(rig.time_offset_s, 0);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("imu: 0")));
}

TEST_F(CalibrationDialect, OrbSlamsUnreadKeysPlayNoPart) {
  const std::string leftovers =
      "Camera2.fx: 1\n" + Matrix("Tlr", unit, 3) + "Stereo.T_c1_c2: none\n";
  ExpectTheRig(Read({orb_head + leftovers + Matrix("Tbc", first) +
                     "Camera.type: PinHole\nCamera.fx: 400\nCamera.fy: 410\nCamera.cx: "
                     "320\nCamera.cy: 240\nCamera.bf: 40\n"}),
               Lens::kPinhole);
  const std::string newer =
      orb_head + leftovers + Matrix("IMU.T_b_c1", first) +
      "File.version: \"1.0\"\nCamera.type: Rectified\nCamera1.fx: 400\nCamera1.fy: "
      "410\nCamera1.cx: 320\nCamera1.cy: 240\nStereo.b: 0.1\nCamera.fx: 1\nLEFT.K: 0\n";
  ExpectTheRig(Read({newer}), Lens::kPinhole);
  Read({newer + "RGBD.DepthMapFactor: 5000"}, 1);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("RGBD.DepthMapFactor is not applied")));
}

TEST_F(CalibrationDialect, OpenCvsKeysChooseTheLens) {
  folder.Write("mav0/cam0/sensor.yaml", euroc_lens + "T_BS: [" + first + "]");
  const std::string text = "%YAML:1.0\n---\nimage_width: 640\nimage_height: 480\n" +
                           Matrix("camera_matrix", "400, 0, 320, 0, 410, 240, 0, 0, 1", 3) +
                           Matrix("distortion_coefficients", "0.01, 0.002, 0, 0");
  ExpectTheRig(Read({text + "fisheye_model: 1", imu}, 1), Lens::kEquidistant);
  ExpectTheRig(Read({text + "fisheye_model: 0", imu}, 1), Lens::kRadialTangential);
  ExpectTheRig(Read({text + "xi: 0.9", imu}, 1), Lens::kUnified);
  EXPECT_THAT(InputErrorOf([&] {
                Read({info + "fisheye_model: 1", imu}, 1);
              }),
              HasSubstr("contradicts fisheye_model"));
  Read({info + "binning_x: 2", imu}, 1);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("binning_x is not applied")));
}

TEST_F(CalibrationDialect, OkvisInBothOfItsVersions) {
  const auto cameras = [&](const std::string& type) {
    std::string text = "%YAML:1.0\ncameras:\n";
    for (const std::string& pose : {first, second}) {
      text += fmt::format(
          "     - {{T_SC:\n        [ {}],\n        image_dimension: [640, 480],\n"
          "        distortion_coefficients: [0.01, 0, 0, 0],\n        distortion_type: {}, # a "
          "remark\n"
          "        focal_length: [400, 410],\n        principal_point: [320, 240]}}\n\n",
          pose, type);
    }
    return text;
  };
  const std::string noise =
      "    sigma_g_c: 2.0e-4\n    sigma_a_c: 3.0e-3\n    sigma_gw_c: 4.0e-5\n    sigma_aw_c: "
      "5.0e-3\n"
      "    g: 9.81007\n    T_BS:\n        [" +
      second + "]\n";
  const Calibration older =
      Read({cameras("radialtangential") + "imageDelay: 0.02\nimu_params:\n" + noise});
  ExpectTheRig(older, Lens::kRadialTangential);
  EXPECT_EQ(older.time_offset_s, -0.02);
  const std::string text = cameras("equidistant") +
                           "camera_parameters:\n    image_delay: -0.01\nimu_parameters:\n" + noise;
  const Calibration newer = Read({text + "    use: true\n"});
  ExpectTheRig(newer, Lens::kEquidistant);
  EXPECT_EQ(newer.time_offset_s, 0.01);
  EXPECT_THAT(warnings, ElementsAre());
  EXPECT_THAT(InputErrorOf([&] { Read({text + "    use: false\n"}); }), HasSubstr("use: false"));
  EXPECT_THAT(InputErrorOf([&] {
                Read({cameras("radialtangential8"), imu});
              }),
              HasSubstr("0.yaml:6: cameras.distortion_coefficients must hold 8"));
}

TEST_F(CalibrationDialect, TwoPosesThatDisagreeAreNamed) {
  Read({imu,
        "cam0: {camera_model: pinhole, intrinsics: [400, 410, 320, 240], resolution: [640, 480], "
        "T_cam_imu: [" +
            first + "], T_imu_cam: [" + first + "]}"},
       1);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("T_imu_cam is not the inverse of T_cam_imu")));
}

TEST_F(CalibrationDialect, ARigHasUpToEightCameras) {
  const auto chain = [&](int count) {
    std::string text;
    for (int i = 0; i < count; ++i) {
      text += fmt::format(
          "cam{}: {{camera_model: pinhole, intrinsics: [400, 410, 320, 240], resolution: [640, "
          "480], "
          "{}: [1, 0, 0, -1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}}\n",
          i, i == 0 ? "T_cam_imu" : "T_cn_cnm1");
    }
    return folder.Write("chain.yaml", text);
  };
  const auto basalt = [&](int count) {
    std::array<std::string, 3> lists;
    for (int i = 0; i < count; ++i) {
      lists[0] +=
          fmt::format(R"({{"px":{}, "py":0, "pz":0, "qx":0, "qy":0, "qz":0, "qw":1}},)", i + 1);
      lists[1] +=
          R"({"camera_type": "pinhole", "intrinsics": {"fx":400, "fy":410, "cx":320, "cy":240}},)";
      lists[2] += "[640, 480],";
    }
    for (std::string& list : lists) list.pop_back();
    return folder.Write(
        "rig.json",
        fmt::format(
            R"({{"value0": {{"T_imu_cam": [{}], "intrinsics": [{}], "resolution": [{}]}}}})",
            lists[0], lists[1], lists[2]));
  };
  const std::filesystem::path noise = folder.Write("imu.yaml", imu);
  for (const std::filesystem::path& file : {chain(8), basalt(8)}) {
    EXPECT_EQ(ReadCalibrationFiles({file, noise}).cameras.size(), 8);
    const Calibration some = ReadCalibration(Sequence::Under(folder.path()), {0, 7}, {file, noise});
    EXPECT_EQ(some.cameras.at(1).T_imu_cam.position, Vec3(8, 0, 0));
    EXPECT_EQ(some.cameras.at(1).number, 7);
  }
  for (const std::filesystem::path& file : {chain(9), basalt(9)}) {
    EXPECT_THAT(InputErrorOf([&] {
                  ReadCalibrationFiles({file, noise});
                }),
                HasSubstr("more than the 8 cameras"));
  }
}

TEST_F(CalibrationDialect, CameraInfoReplacesTheLensAndKeepsThePose) {
  EXPECT_THAT(InputErrorOf([&] { Read({info, imu}, 1); }), HasSubstr("does not say where cam0 is"));
  EXPECT_FALSE(
      ReadPartialCalibration(Sequence::Under(folder.path()), {0}, {folder / "0.yaml"})->has_poses);
  folder.Write("mav0/cam0/sensor.yaml", euroc_lens + "T_BS: [" + first + "]");
  const Calibration rig = Read({info, imu}, 1);
  ExpectTheRig(rig, Lens::kRadialTangential);

  const CameraModel& model = rig.cameras[0].model;
  const Vec3 point(0.5, 0, 1);
  const double gain = (1 + 0.5 / 4 - 2.6 / 16 + 1.5 / 64) / (1 + 0.4 / 4 - 2.4 / 16 + 1.4 / 64);
  Mat<2, 3> jacobian;
  const Vec2 pixel = model.Project(point, &jacobian).value();
  EXPECT_NEAR(pixel.x(), 320 + 400 * (0.5 * gain + 0.002 * 0.75), 1e-9);
  EXPECT_LT((model.Unproject(pixel).value() - point.normalized()).norm(), 1e-10);
  const Vec3 step(1e-7, 2e-7, 0);
  EXPECT_LT((model.Project(point + step).value() - pixel - jacobian * step).norm(), 1e-9);
}

}  // namespace
}  // namespace haltere
