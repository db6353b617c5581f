#include <vector>

#include <benchmark/benchmark.h>

#include "haltere/datasets/images/libpng_decoder.h"
#include "haltere/datasets/images/png_codec.h"
#include "haltere/datasets/images/png_unfilter.h"
#include "haltere/feature_tracker/corner_detector.h"
#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/feature_tracker/optical_flow.h"
#include "haltere/feature_tracker/reference_patch.h"
#include "haltere/simulator/simulator.h"

namespace haltere {
namespace {

/// Two seconds of a simulated 752 x 480 stereo flight, and the corners of its first image.
struct Footage {
  Footage() {
    for (int i = 0; i < 40; ++i) frames.push_back(simulator.Render(simulator.frame_times_ns()[i]));
    first.Build(frames[0].images[0]);
    second.Build(frames[1].images[0]);
    corners = DetectCorners({}, camera, first, {}, {}, {TrackerOptions().max_features});
  }

  Simulator simulator{{.stereo = true}};
  CameraCalibration camera = simulator.calibration().cameras[0];
  std::vector<Frame> frames;
  Pyramid first{camera.model.width(), camera.model.height(), 4};
  Pyramid second{camera.model.width(), camera.model.height(), 4};
  std::vector<Vec2> corners;
};

const Footage& SharedFootage() {
  static const Footage kFootage;
  return kFootage;
}

template <typename Work>
void Measure(benchmark::State& state, const Work& work) {
  while (state.KeepRunning()) {
    work();
    benchmark::ClobberMemory();
  }
}

void DecodePng(benchmark::State& state, bool with_libpng) {
  Image image = SharedFootage().first.image();
  const Bytes file = EncodePng(image);
  PngDecoder decoder;
  Measure(state, [&] {
    if (with_libpng) {
      DeepSamples deep;
      DecodeWithLibpng(file, {image.width, image.height}, image, deep);
    } else {
      decoder.Decode(file, image);
    }
  });
}
BENCHMARK_CAPTURE(DecodePng, native, false);
BENCHMARK_CAPTURE(DecodePng, libpng, true);

void UnfilterPng(benchmark::State& state) {
  const Bytes rows(753 * 480 + kUnfilterSlack, static_cast<std::uint8_t>(PngFilter::kPaeth));
  Bytes pixels(752 * 480);
  Measure(state, [&] { UnfilterGreyRows(rows.data(), 752, 480, pixels.data()); });
}
BENCHMARK(UnfilterPng);

void UnprojectPixel(benchmark::State& state) {
  const CameraModel& model = SharedFootage().camera.model;
  Measure(state, [&] { benchmark::DoNotOptimize(model.Unproject({120, 90})); });
}
BENCHMARK(UnprojectPixel);

void BuildPyramid(benchmark::State& state) {
  const ImagePtr image = SharedFootage().frames[0].images[0];
  Pyramid pyramid(image->width, image->height, 4);
  Measure(state, [&] { pyramid.Build(image); });
}
BENCHMARK(BuildPyramid);

void DetectAllCorners(benchmark::State& state) {
  const Footage& footage = SharedFootage();
  Measure(state, [&] {
    DetectCorners({}, footage.camera, footage.first, {}, {}, {TrackerOptions().max_features});
  });
}
BENCHMARK(DetectAllCorners);

void FlowOfAllCorners(benchmark::State& state, FlowMethod method) {
  const Footage& footage = SharedFootage();
  std::vector<FlowQuery> queries(footage.corners.size());
  for (std::size_t i = 0; i < queries.size(); ++i)
    queries[i] = {footage.corners[i], {footage.corners[i]}};
  Measure(state, [&] { Flow({.flow = method}, footage.first, footage.second, queries, 4); });
}
BENCHMARK_CAPTURE(FlowOfAllCorners, native, FlowMethod::kNative);
BENCHMARK_CAPTURE(FlowOfAllCorners, opencv, FlowMethod::kOpenCv);

void AlignOnePatch(benchmark::State& state) {
  const Footage& footage = SharedFootage();
  const Plane& plane = footage.first.level(0);
  const ReferencePatch patch(plane, footage.corners[0]);
  const Warp guess{footage.corners[0] + Vec2(0.2, 0.1)};
  Measure(state, [&] { benchmark::DoNotOptimize(patch.Align(plane, guess)); });
}
BENCHMARK(AlignOnePatch);

void TrackOneFrame(benchmark::State& state, int cameras) {
  const Footage& footage = SharedFootage();
  Calibration calibration = footage.simulator.calibration();
  if (cameras == 1) calibration.cameras.pop_back();
  while (state.KeepRunningBatch(std::ssize(footage.frames))) {
    FeatureTracker tracker({}, calibration);
    for (const ImuSample& sample : footage.simulator.imu()) tracker.AddImu(sample);
    for (const Frame& frame : footage.frames) tracker.Track(frame);
  }
}
BENCHMARK_CAPTURE(TrackOneFrame, mono, 1);
BENCHMARK_CAPTURE(TrackOneFrame, stereo, 2);

}  // namespace
}  // namespace haltere
