#include "haltere/feature_tracker/optical_flow.h"

#include "haltere/feature_tracker/kernels/block_matching.h"

namespace haltere {
namespace {

constexpr int kMaxFlowIterations = 12;
constexpr float kCoarseStepPx = 0.15F;
constexpr float kFineStepPx = 0.03F;
constexpr float kMaxFlowStepPx = 2;
constexpr float kMinCoarseCorrelation = 0.5F;
constexpr float kMinFineCorrelation = 0.7F;
constexpr double kNegligibleWarp = 0.06;

/// Moves `position` to the nearest match and returns its correlation, or 0 if it leaves the plane.
float Descend(const BlockTemplate& wanted, const Plane& plane, float last_step_px,
              Eigen::Vector2f& position) {
  BlockMatch match;
  Eigen::Vector2f previous_step = Eigen::Vector2f::Zero();
  for (int iteration = 0; iteration < kMaxFlowIterations; ++iteration) {
    if (!plane.Contains(position.x(), position.y(), -1)) return 0;
    match = MatchBlock(wanted, plane, position.x(), position.y());
    Eigen::Vector2f step(match.step_x, match.step_y);
    if (step.dot(previous_step) < 0) step /= 2;  // Sharp texture makes the steps overshoot.
    const float length = step.norm();
    if (length > kMaxFlowStepPx) step *= kMaxFlowStepPx / length;
    position += step;
    previous_step = step;
    if (length < last_step_px) break;
  }
  return match.correlation;
}

std::optional<Vec2> FollowPoint(const Pyramid& from, const Pyramid& to, const FlowQuery& query,
                                int levels) {
  Warp source{query.from};
  if ((query.guess.linear - Mat2::Identity()).cwiseAbs().maxCoeff() > kNegligibleWarp) {
    source.linear = query.guess.linear.inverse();
  }
  Eigen::Vector2f pixel = query.guess.pixel.cast<float>();
  BlockTemplate wanted;
  // A coarse level that is blank or shows something else leaves the guess to the finer ones.
  for (int level = levels - 1; level > 0; --level) {
    const auto scale = static_cast<float>(1 << level);
    Eigen::Vector2f position = pixel / scale;
    if (MakeBlockTemplate(from.level(level), source.AtLevel(level), wanted) &&
        Descend(wanted, to.level(level), kCoarseStepPx, position) > kMinCoarseCorrelation) {
      pixel = position * scale;
    }
  }
  if (MakeBlockTemplate(from.level(0), source.AtLevel(0), wanted) &&
      Descend(wanted, to.level(0), kFineStepPx, pixel) > kMinFineCorrelation) {
    return pixel.cast<double>();
  }
  return std::nullopt;
}

}  // namespace

FlowResults NativeFlow(const Pyramid& from, const Pyramid& to,
                       const std::vector<FlowQuery>& queries, int levels) {
  FlowResults results;
  results.reserve(queries.size());
  for (const FlowQuery& query : queries) results.push_back(FollowPoint(from, to, query, levels));
  return results;
}

FlowResults Flow(const TrackerOptions& options, const Pyramid& from, const Pyramid& to,
                 const std::vector<FlowQuery>& queries, int levels) {
  return options.flow == FlowMethod::kNative ? NativeFlow(from, to, queries, levels)
                                             : OpenCvFlow(from, to, queries, levels);
}

FlowResults CheckedFlow(const TrackerOptions& options, const Pyramid& from, const Pyramid& to,
                        const std::vector<FlowQuery>& queries, int levels) {
  FlowResults results = Flow(options, from, to, queries, levels);
  std::vector<FlowQuery> returns;
  returns.reserve(queries.size());
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (const std::optional<Vec2>& found = results[i]) {
      // Undoing the guess starts the way back as far from its goal as the way there was.
      const Mat2 undo = queries[i].guess.linear.inverse();
      returns.push_back(
          {*found, {queries[i].from + undo * (*found - queries[i].guess.pixel), undo}});
    }
  }
  const FlowResults arrivals = Flow(options, to, from, returns, levels);
  auto next_arrival = arrivals.begin();
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (!results[i]) continue;
    const std::optional<Vec2>& arrival = *next_arrival++;
    if (!arrival || (*arrival - queries[i].from).norm() > options.max_round_trip_px) {
      results[i].reset();
    }
  }
  return results;
}

}  // namespace haltere
