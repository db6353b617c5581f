#include <algorithm>

#include <gtest/gtest.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/simulator/simulation_writer.h"

namespace haltere {
namespace {

double MeanGrey(const Image& image) {
  double sum = 0;
  for (const std::uint8_t value : image.grey) sum += value;
  return sum / static_cast<double>(image.grey.size());
}

double RmsGreyDifference(const Image& a, const Image& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.grey.size(); ++i) sum += std::pow(a.grey[i] - b.grey[i], 2);
  return std::sqrt(sum / static_cast<double>(a.grey.size()));
}

ImagePtr FirstImage(const SimulatorOptions& options, double t_s = 0) {
  return Simulator(options).Render(kSimulationStartNs + ToNanoseconds(t_s)).images[0];
}

TEST(SimulatedImages, ShowTheCloudsColours) {
  SimulatorOptions options = SimulatorOptions::Noiseless();
  options.images.colour = true;
  options.readout_time_s = 0.03;
  const Simulator simulator(options);
  const SimulatedWorld& world = simulator.world();
  const CameraModel& model = world.calibration.cameras[0].model;
  const ImagePtr image = simulator.Render(kSimulationStartNs).images[0];
  std::vector<int> errors;
  for (const MapPoint& point : simulator.Cloud(0.1)) {
    Vec2 pixel(0, 240);
    for (int i = 0; i < 2 && model.Contains(pixel); ++i) {
      const Pose T_cam_world = world.T_world_cam(0, 0, pixel.y()).Inverse();
      pixel = model.Project(T_cam_world * point.p_world.cast<double>()).value_or(Vec2(-1, -1));
    }
    if (!model.Contains(pixel)) continue;
    const Vec3 origin = world.T_world_cam(0, 0, pixel.y()).position;
    const std::optional<SurfaceHit> hit =
        CastRay(world.scene.static_boxes(), origin, point.p_world.cast<double>() - origin);
    if (hit && hit->distance < 0.999) continue;
    const auto index = 3 * (std::lround(pixel.y()) * image->width + std::lround(pixel.x()));
    for (int i = 0; i < 3; ++i) errors.push_back(std::abs(image->rgb[index + i] - point.rgb[i]));
  }
  ASSERT_GT(errors.size(), 3000);
  std::ranges::sort(errors);
  EXPECT_LT(errors[errors.size() / 2], 10);  // Unrelated colours differ by about 45.
}

TEST(SimulatedImages, HaveTheChosenNoiseExposureAndFaults) {
  SimulatorOptions options = SimulatorOptions::Noiseless();
  const ImagePtr exact = FirstImage(options, 4);
  EXPECT_TRUE(exact->rgb.empty());
  options.images.noise_grey = 5;
  EXPECT_NEAR(RmsGreyDifference(*exact, *FirstImage(options, 4)), 5, 0.1);
  options.images = {.noise_grey = 0, .exposure_drift = 1};
  EXPECT_LT(MeanGrey(*FirstImage(options, 4)), 0.6 * MeanGrey(*exact));
  options.images.exposure_drift = 0;
  options.faulty_frames = {3, 2};
  EXPECT_EQ(MeanGrey(*FirstImage(options, 4)), 0);
  options.frame_fault = FrameFault::kBlurred;
  const ImagePtr blurred = FirstImage(options, 4);
  EXPECT_NEAR(MeanGrey(*blurred), MeanGrey(*exact), 2);
  EXPECT_GT(RmsGreyDifference(*blurred, *exact), 20);
}

TEST(SimulationWriter, ReplacesASimulationButNoRecording) {
  const std::filesystem::path folder = testing::TempDir() + "haltere_simulation_writer";
  std::filesystem::remove_all(folder);
  const Simulator simulator({.duration_s = 0.05, .stereo = true});
  WriteSimulation(simulator, {SimulatedCameraData::kImages, SimulatedCloud::kUncoloured, 0.5},
                  folder);
  EXPECT_EQ(ImageReader().Read(folder / "mav0/cam1/data/1600000000000000000.png")->grey,
            simulator.Render(kSimulationStartNs).images[1]->grey);
  EXPECT_EQ(std::filesystem::file_size(folder / "cloud.ply") / 12,
            simulator.Cloud(0.5).size() + 9);  // The header is as long as nine points.

  WriteSimulation(simulator, {}, folder);
  EXPECT_TRUE(std::filesystem::exists(folder / "mav0/cam1/tracks.csv"));
  EXPECT_FALSE(std::filesystem::exists(folder / "mav0/cam1/data.csv"));
  EXPECT_FALSE(std::filesystem::exists(folder / "cloud.ply"));

  std::filesystem::remove(folder / "mav0/true_calibration.yaml");
  EXPECT_THROW(WriteSimulation(simulator, {}, folder), InputError);
  EXPECT_TRUE(std::filesystem::exists(folder / "mav0/cam1/tracks.csv"));
  std::filesystem::remove_all(folder);
}

TEST(SimulatedCloud, HasTheChosenNoiseAndMovedBoxes) {
  const Simulator simulator({.duration_s = 0.1});
  const std::vector<MapPoint> exact = simulator.Cloud(0.1);
  const auto share_beyond = [&](const ScanFaults& faults, double limit_m) {
    const std::vector<MapPoint> cloud = simulator.Cloud(0.1, faults);
    double count = 0;
    for (std::size_t i = 0; i < exact.size(); ++i)
      count += (cloud.at(i).p_world - exact[i].p_world).norm() > limit_m ? 1 : 0;
    return count / static_cast<double>(exact.size());
  };
  EXPECT_NEAR(share_beyond({.noise_m = 0.02}, 1.538 * 0.02), 0.5, 0.02);  // The median of chi(3).
  EXPECT_NEAR(share_beyond({.moved_share = 0.5}, 0.04) / share_beyond({.moved_share = 1}, 0.04),
              0.5, 0.2);
}

}  // namespace
}  // namespace haltere
