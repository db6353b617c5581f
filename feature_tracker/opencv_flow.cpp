#include <opencv2/core/utility.hpp>
#include <opencv2/video/tracking.hpp>

#include "haltere/feature_tracker/optical_flow.h"

namespace haltere {
namespace {

cv::Mat AsOpenCvImage(const Image& image) { return cv::Mat(image.grey).reshape(1, image.height); }

cv::Point2f AsOpenCvPoint(const Vec2& pixel) {
  return {static_cast<float>(pixel.x()), static_cast<float>(pixel.y())};
}

}  // namespace

FlowResults OpenCvFlow(const Pyramid& from, const Pyramid& to,
                       const std::vector<FlowQuery>& queries, int levels) {
  constexpr int kWindowSide = 15;
  if (queries.empty()) return {};
  std::vector<cv::Point2f> starts;
  std::vector<cv::Point2f> ends;
  for (const FlowQuery& query : queries) {
    starts.push_back(AsOpenCvPoint(query.from));
    ends.push_back(AsOpenCvPoint(query.guess.pixel));
  }
  if (cv::getNumThreads() != 1) cv::setNumThreads(1);
  std::vector<std::uint8_t> found;
  cv::calcOpticalFlowPyrLK(AsOpenCvImage(from.image()), AsOpenCvImage(to.image()), starts, ends,
                           found, cv::noArray(), {kWindowSide, kWindowSide}, levels - 1,
                           {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 30, 0.01},
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  FlowResults results(queries.size());
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (found[i] != 0) results[i] = Vec2(ends[i].x, ends[i].y);
  }
  return results;
}

}  // namespace haltere
