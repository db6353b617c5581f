#include <algorithm>
#include <cmath>
#include <vector>

#include <gtest/gtest.h>
#include <opencv2/imgproc.hpp>

#include "haltere/feature_tracker/corner_detector.h"
#include "haltere/feature_tracker/kernels/corner_scores.h"
#include "haltere/feature_tracker/optical_flow.h"
#include "haltere/feature_tracker/reference_patch.h"

#include "support/simd_targets.h"
#include "support/wave_texture.h"

namespace haltere {
namespace {

constexpr int kTextureWidth = 321;
constexpr int kTextureHeight = 243;

Pyramid PyramidOf(const ImagePtr& image) {
  Pyramid pyramid(image->width, image->height, 4);
  pyramid.Build(image);
  return pyramid;
}

Pyramid WavePyramid(const TextureView& view = {}) {
  return PyramidOf(WaveImage(kTextureWidth, kTextureHeight, view));
}

CameraCalibration TextureCamera() {
  return {CameraModel(Lens::kPinhole, kTextureWidth, kTextureHeight, Vec<4>(300, 300, 160, 120))};
}

cv::Mat AsFloats(const Plane& plane) {
  cv::Mat floats;
  cv::Mat(plane.height, plane.width, CV_16U, plane.origin, 2 * plane.stride)
      .convertTo(floats, CV_32F, Plane::kGreyPerUnit);
  return floats;
}

std::vector<FlowQuery> QueriesAtRest() {
  std::vector<FlowQuery> queries;
  for (int y = 60; y < 190; y += 16) {
    for (int x = 60; x < 260; x += 16) queries.push_back({Vec2(x + 0.3, y), {Vec2(x + 0.3, y)}});
  }
  return queries;
}

double ShareFound(const std::vector<FlowQuery>& queries, const FlowResults& results,
                  const TextureView& view, double tolerance_px) {
  double found = 0;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    const Vec2 truth = view.linear * queries[i].from + view.shift;
    if ((results[i].value_or(Vec2::Zero()) - truth).norm() < tolerance_px) ++found;
  }
  return found / static_cast<double>(queries.size());
}

TEST(Pyramid, IsTheBinomialFilterAtEverySize) {
  const cv::Matx31f binomial(0.25, 0.5, 0.25);
  ForEachSimdTarget([&] {
    for (const int width : {2, 17, 64, 131}) {
      const Pyramid pyramid = PyramidOf(WaveImage(width, 45));
      cv::Mat finer = cv::Mat(pyramid.image().grey).reshape(1, 45);
      for (int level = 0; level < 4; ++level) {
        cv::Mat smooth;
        cv::sepFilter2D(finer, smooth, CV_32F, binomial, binomial, {-1, -1}, 0,
                        cv::BORDER_REPLICATE);
        finer = AsFloats(pyramid.level(level));
        const int step = level == 0 ? 1 : 2;
        for (int i = 0; i < finer.rows * finer.cols; ++i) {
          const cv::Point at(i % finer.cols, i / finer.cols);
          ASSERT_NEAR(finer.at<float>(at), smooth.at<float>(step * at), 0.032) << width << at;
        }
      }
    }
  });
}

TEST(Corners, AreTheMaximaOfTheScoreInEveryTile) {
  const Pyramid pyramid = WavePyramid();
  const Plane& plane = pyramid.level(1);
  cv::Mat padded;
  cv::copyMakeBorder(AsFloats(plane), padded, 4, 4, 4, 4, cv::BORDER_REPLICATE);
  cv::Mat along_x;
  cv::Mat along_y;
  cv::Sobel(padded, along_x, CV_32F, 1, 0, 1, 0.5);
  cv::Sobel(padded, along_y, CV_32F, 0, 1, 1, 0.5);
  const auto windowed = [](const cv::Mat& values) {
    cv::Mat sums;
    cv::blur(values, sums, {3, 3});
    cv::blur(sums, sums, {3, 3});
    return sums;
  };
  const cv::Mat trace = windowed(along_x.mul(along_x) + along_y.mul(along_y));
  cv::Mat root;
  cv::magnitude(windowed(along_x.mul(along_x) - along_y.mul(along_y)),
                windowed(2 * along_x.mul(along_y)), root);
  const cv::Mat scores = (trace - root) / (2 + trace / 15);
  cv::Mat maxima;
  cv::dilate(scores, maxima, cv::Mat());
  const cv::Mat is_corner = (scores >= maxima) & (scores >= 5);
  const int expected = cv::countNonZero(is_corner(cv::Rect(4, 4, plane.width, plane.height)));
  ASSERT_GT(expected, 100);

  ForEachSimdTarget([&] {
    std::vector<Corner> corners;
    for (int top = 0; top < plane.height; top += kCornerTileSide) {
      for (int left = 0; left < plane.width; left += kCornerTileSide)
        FindCorners(plane, left, top, 5, corners);
    }
    EXPECT_EQ(std::ssize(corners), expected);
    for (const Corner& corner : corners) {
      EXPECT_NEAR(corner.score, scores.at<float>(corner.y + 4, corner.x + 4), 1e-3);
    }
  });
}

TEST(Corners, ReachDarkPartsAndKeepAwayFromOthers) {
  Image image = *WaveImage(kTextureWidth, kTextureHeight);
  for (std::size_t i = image.grey.size() / 2; i < image.grey.size(); ++i) image.grey[i] /= 4;
  const Pyramid pyramid = PyramidOf(std::make_shared<Image>(image));
  const TrackerOptions options{.max_features = 40};
  const std::vector<Vec2> first =
      DetectCorners(options, TextureCamera(), pyramid, {}, {}, {options.max_features});
  ASSERT_EQ(first.size(), 40);
  EXPECT_GE(std::count_if(first.begin(), first.end(), [](const Vec2& p) { return p.y() > 130; }),
            12);

  const std::vector<Vec2> kept(first.begin(), first.begin() + 25);
  const std::vector<Vec2> avoided(first.begin() + 25, first.end());
  const std::vector<Vec2> added =
      DetectCorners(options, TextureCamera(), pyramid, kept, avoided, {options.max_features});
  EXPECT_EQ(added.size(), 15);
  for (const Vec2& corner : added) {
    for (const Vec2& other : kept) EXPECT_GE((corner - other).norm(), options.min_distance_px);
    for (const Vec2& other : avoided) EXPECT_GE((corner - other).norm(), 10);
  }
}

TEST(Flow, AgreesWithOpenCvAndTheTruth) {
  const TextureView view{.shift = {9.37, -6.61}};
  const Pyramid from = WavePyramid();
  const Pyramid to = WavePyramid(view);
  const std::vector<FlowQuery> queries = QueriesAtRest();
  const FlowResults reference = OpenCvFlow(from, to, queries, 4);
  EXPECT_EQ(ShareFound(queries, reference, view, 0.1), 1);
  ForEachSimdTarget([&] {
    const FlowResults results = NativeFlow(from, to, queries, 4);
    for (std::size_t i = 0; i < queries.size(); ++i) {
      EXPECT_LT((results[i].value_or(Vec2::Zero()) - reference[i].value_or(Vec2::Ones())).norm(),
                0.15);
    }
  });
}

TEST(Flow, IgnoresAChangeOfExposureThatDefeatsOpenCv) {
  const TextureView view{.shift = {3.5, 2.25}, .gain = 0.5, .offset = 12};
  const std::vector<FlowQuery> queries = QueriesAtRest();
  const Pyramid from = WavePyramid();
  const Pyramid to = WavePyramid(view);
  EXPECT_GT(ShareFound(queries, CheckedFlow({}, from, to, queries, 4), view, 0.15), 0.95);
  EXPECT_LT(ShareFound(queries, CheckedFlow({.flow = FlowMethod::kOpenCv}, from, to, queries, 4),
                       view, 0.15),
            0.5);
}

TEST(Flow, UndoesAPredictedRoll) {
  TextureView view{.linear = Eigen::Rotation2Dd(0.7).matrix()};
  view.shift = Vec2(160, 120) - view.linear * Vec2(160, 120);
  std::vector<FlowQuery> queries = QueriesAtRest();
  for (FlowQuery& query : queries)
    query.guess = {view.linear * query.from + view.shift + Vec2(2, -1), view.linear};
  EXPECT_GT(ShareFound(queries, CheckedFlow({}, WavePyramid(), WavePyramid(view), queries, 2), view,
                       0.15),
            0.95);
}

TEST(Flow, RoundTripRejectsFalseMatches) {
  const Pyramid from = WavePyramid();
  const Pyramid unrelated = WavePyramid({.seed = 2});
  const auto matches = [&](double max_round_trip_px) {
    const FlowResults results =
        CheckedFlow({.max_round_trip_px = max_round_trip_px}, from, unrelated, QueriesAtRest(), 4);
    return std::count_if(results.begin(), results.end(),
                         [](const auto& r) { return r.has_value(); });
  };
  EXPECT_LT(2 * matches(0.5), matches(100));
}

TEST(ReferencePatch, FindsItsPointUnderWarpExposureAndBlur) {
  TextureView view{.shift = {-14.3, 20.6}, .gain = 0.7, .offset = 30, .blur_px = {0.9, 0.2}};
  view.linear << 1.2, 0.15, -0.1, 0.9;
  const Pyramid first = WavePyramid();
  const Pyramid later = WavePyramid(view);
  ForEachSimdTarget([&] {
    double squared_error = 0;
    for (int x = 60; x < 220; x += 8) {
      ReferencePatch patch(first.level(0), Vec2(x, 100));
      const Vec2 truth = view.linear * (Vec2(x, 100) + patch.MoveToSteadiestPoint()) + view.shift;
      const PatchFit fit =
          patch.Align(later.level(0), {truth + Vec2(0.5, -0.4), 1.03 * view.linear})
              .value_or(PatchFit());
      squared_error += (fit.warp.pixel - truth).squaredNorm();
      EXPECT_LT((fit.warp.linear - view.linear).norm(), 0.05);
    }
    EXPECT_LT(std::sqrt(squared_error / 20), 0.05);
  });
}

TEST(ReferencePatch, PutsItsPointOnTheTipOfACorner) {
  Image image{64, 64, std::vector<std::uint8_t>(64 * 64, 30)};
  for (int y = 30; y < 64; ++y) std::fill_n(&image.grey[y * 64 + 30], 34, 200);
  ReferencePatch patch(PyramidOf(std::make_shared<Image>(image)).level(0), {32, 32});
  EXPECT_LT((Vec2(32, 32) + patch.MoveToSteadiestPoint() - Vec2(29.5, 29.5)).norm(), 1);
}

TEST(ReferencePatch, FitsNothingWhereEitherImageIsBlank) {
  const Pyramid waves = WavePyramid();
  const Pyramid blank = WavePyramid({.gain = 0, .offset = 90});
  const Vec2 pixel(100, 100);
  EXPECT_FALSE(ReferencePatch(waves.level(0), pixel).Align(blank.level(0), {pixel}));
  EXPECT_FALSE(ReferencePatch(blank.level(0), pixel).Align(blank.level(0), {pixel}));
}

}  // namespace
}  // namespace haltere
