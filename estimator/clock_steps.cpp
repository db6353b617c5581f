#include "haltere/estimator/clock_steps.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/sensors/image_flow.h"

namespace haltere {
namespace {

// The back ends cope with a smaller step, as with a gap.
constexpr TimeNs kLeastStepNs = 400'000'000;
// How far apart the two streams may end before a step, and begin after it.
constexpr TimeNs kSlackNs = 250'000'000;

TimeNs StampOf(const AnyFrame& frame) {
  return std::visit([](const auto& it) { return it.t_ns; }, frame);
}

}  // namespace

void ClockSteps::Release(std::vector<ImuSample>& imu, std::vector<AnyFrame>& frames) {
  const TimeNs offset_ns = ToNanoseconds(calibration_.time_offset_s);
  while (true) {
    const bool has_both = last_imu_ns_ && last_frame_ns_;
    const TimeNs imu_lead_ns = has_both ? *last_imu_ns_ - offset_ns - *last_frame_ns_ : 0;
    if (ReleaseImu(imu, imu_lead_ns < -kSlackNs) || ReleaseFrame(frames, imu_lead_ns > kSlackNs))
      continue;
    if (held_imu_.empty() || held_frames_.empty()) return;
    TestForStep();
    ReleaseImu(imu, /*across_gap=*/true);
    ReleaseFrame(frames, /*across_gap=*/true);
  }
}

bool ClockSteps::ReleaseImu(std::vector<ImuSample>& imu, bool across_gap) {
  if (held_imu_.empty()) return false;
  const TimeNs t_ns = held_imu_.front().t_ns;
  const TimeNs step_ns = t_ns - last_imu_ns_.value_or(t_ns);
  if (step_ns > kLeastStepNs && !across_gap) return false;
  if (step_ns <= kLeastStepNs) imu_period_ns_ = step_ns;
  last_imu_ns_ = t_ns;
  imu.push_back(held_imu_.front());
  held_imu_.pop_front();
  for (const Step& step : steps_) imu.back().t_ns -= step.size_ns;
  return true;
}

bool ClockSteps::ReleaseFrame(std::vector<AnyFrame>& frames, bool across_gap) {
  if (held_frames_.empty()) return false;
  const TimeNs t_ns = StampOf(held_frames_.front());
  if (t_ns - last_frame_ns_.value_or(t_ns) > kLeastStepNs && !across_gap) return false;
  if (!first_frame_ns_) first_frame_ns_ = t_ns;
  last_frame_ns_ = t_ns;
  for (int camera = 0; camera < std::ssize(calibration_.cameras); ++camera) {
    std::deque<View>& views = last_views_[camera];
    if (std::optional<View> view = ViewOf(held_frames_.front(), camera))
      views.push_back(std::move(*view));
    if (views.size() > 2) views.pop_front();
  }
  frames.push_back(std::move(held_frames_.front()));
  held_frames_.pop_front();
  std::visit([this](auto& it) { it.t_ns = WithoutSteps(it.t_ns); }, frames.back());
  return true;
}

std::optional<ClockSteps::View> ClockSteps::ViewOf(const AnyFrame& frame, int camera) {
  View view{StampOf(frame)};
  if (const auto* tracks = std::get_if<TrackedFrame>(&frame)) {
    view.features = tracks->features[camera];
  } else {
    view.image = std::get<Frame>(frame).images[camera];
  }
  if (!view.image && view.features.empty()) return std::nullopt;
  return view;
}

void ClockSteps::TestForStep() {
  const TimeNs before_ns = last_frame_ns_.value();
  const TimeNs by_imu_ns = held_imu_.front().t_ns - last_imu_ns_.value() - imu_period_ns_;
  for (int camera = 0; camera < std::ssize(calibration_.cameras); ++camera) {
    const std::deque<View>& views = last_views_[camera];
    const std::optional<View> next = ViewOf(held_frames_.front(), camera);
    if (!next || views.size() < 2) continue;
    const TimeNs by_camera_ns = (next->t_ns - views[1].t_ns) - (views[1].t_ns - views[0].t_ns);
    // A lost sample or frame makes the step seem larger.
    const TimeNs size_ns = std::min({by_imu_ns, by_camera_ns, next->t_ns - before_ns - 1});
    if (size_ns < kLeastStepNs || std::abs(by_imu_ns - by_camera_ns) > kSlackNs ||
        !ViewGoesOn(camera, *next))
      continue;
    const TimeNs gap_ns = next->t_ns - before_ns;
    steps_.push_back(
        {before_ns + gap_ns / 2, size_ns, WithoutSteps(before_ns) + (gap_ns - size_ns) / 2});
    return;
  }
}

bool ClockSteps::ViewGoesOn(int camera, const View& next) const {
  constexpr double kMostFlowRatio = 2.5;  // Allows for one lost frame.
  constexpr double kNoisePx = 2;
  std::array views = {last_views_[camera][0], last_views_[camera][1], next};
  views[2].t_ns = 2 * views[1].t_ns - views[0].t_ns;
  if (std::ranges::all_of(views, [](const View& view) { return view.image != nullptr; })) {
    FeatureTracker tracker(options_, {{calibration_.cameras[camera]}});
    for (View& view : views) view.features = tracker.Track({view.t_ns, {view.image}}).features[0];
  }
  const auto survivors = std::ranges::count_if(views[1].features, [&](const Feature& feature) {
    return FindFeature(views[2].features, feature.id) != nullptr;
  });
  const std::optional<double> before_px = ImageFlowPx(views[0].features, views[1].features);
  const std::optional<double> across_px = ImageFlowPx(views[1].features, views[2].features);
  return 2 * survivors >= std::ssize(views[1].features) && before_px && across_px &&
         *across_px < kMostFlowRatio * *before_px + kNoisePx;
}

TimeNs ClockSteps::WithoutSteps(TimeNs given_ns) const {
  TimeNs t_ns = given_ns;
  for (const Step& step : steps_) t_ns -= given_ns > step.given_ns ? step.size_ns : 0;
  return t_ns;
}

TimeNs ClockSteps::AsGiven(TimeNs t_ns, double offset_s) const {
  TimeNs given_ns = t_ns;
  for (const Step& step : steps_)
    given_ns += t_ns - ToNanoseconds(offset_s) > step.cut_ns ? step.size_ns : 0;
  return given_ns;
}

std::vector<TimedWarning> ClockSteps::Warnings() const {
  if (steps_.empty()) return {};
  const double at_s = ToSeconds(steps_.front().cut_ns - first_frame_ns_.value_or(0));
  return {
      {fmt::format("the clock was set ahead, or the sensors paused while the rig stood still: by "
                   "{:.3f} s at {:.1f} s{}; the run went on as if no time had passed, and the "
                   "poses keep their frames' stamps",
                   ToSeconds(steps_.front().size_ns), at_s,
                   steps_.size() > 1 ? fmt::format(", and {} times in all", steps_.size()) : ""),
       at_s}};
}

}  // namespace haltere
