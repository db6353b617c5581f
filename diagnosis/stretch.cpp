#include "haltere/diagnosis/stretch.h"

#include <numeric>
#include <utility>

#include "haltere/datasets/sequences/frame_decoder.h"
#include "haltere/diagnosis/imu_profile.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {
namespace {

constexpr double kStretchS = 16;
constexpr int kMostStretchFrames = 1000;

// In seconds since the first frame that is read.
double LiveliestStartS(const std::vector<ImuBlock>& blocks, double frames_s) {
  constexpr double kMostChangeRadps = 0.5;  // One knock must not outweigh a lively flight.
  std::vector<double> total(blocks.size());
  for (std::size_t i = 1; i < blocks.size(); ++i) {
    total[i] =
        total[i - 1] + std::min(kMostChangeRadps, (blocks[i].gyro - blocks[i - 1].gyro).norm());
  }
  const auto seconds = [&](std::size_t i) { return ToSeconds(blocks[i].t_ns - blocks[0].t_ns); };
  double best_s = 0;
  double most = 0;
  std::size_t last = 0;
  for (std::size_t first = 0; first < blocks.size() && seconds(first) + kStretchS <= frames_s;
       ++first) {
    while (last + 1 < blocks.size() && seconds(last + 1) <= seconds(first) + kStretchS) ++last;
    if (total[last] - total[first] <= most) continue;
    most = total[last] - total[first];
    best_s = seconds(first);
  }
  return best_s;
}

class CameraWatcher {
 public:
  explicit CameraWatcher(const CameraCalibration& camera) : tracker_({}, {{camera}}) {}

  void Add(TimeNs t_ns, const ImagePtr& image, std::vector<Feature> features) {
    constexpr TimeNs kSpacingNs = 95'000'000;
    if (image) {
      features = tracker_.Track({t_ns, {image}}).features[0];
      if (last_image_ && last_image_->grey == image->grey) ++seen_.repeated_images;
      last_image_ = image;
      const double grey = static_cast<double>(std::accumulate(image->grey.begin(),
                                                              image->grey.end(), std::int64_t{0})) /
                          static_cast<double>(image->grey.size());
      ++seen_.images;
      seen_.mean_grey += (grey - seen_.mean_grey) / seen_.images;
    }
    if (seen_.frames.empty() || t_ns - seen_.frames.back().t_ns >= kSpacingNs) {
      seen_.features += static_cast<int>(features.size());
      for (Feature& feature : features) {
        if (feature.depth_m > 0) seen_.depths_m.push_back(std::exchange(feature.depth_m, 0));
      }
      seen_.frames.push_back({t_ns, {std::move(features)}});
    }
  }

  const CameraStretch& seen() const { return seen_; }

 private:
  FeatureTracker tracker_;
  ImagePtr last_image_;
  CameraStretch seen_;
};

void ReadImuAround(const Subject& subject, TimeNs first_ns, TimeNs last_ns, Stretch& stretch) {
  const TimeNs offset_ns = ToNanoseconds(subject.calibration.time_offset_s);
  const TimeNs margin_ns = ToNanoseconds(Stretch::kMarginS);
  ImuReader reader(subject.sequence.ImuData(), subject.imu_format);
  stretch.imu_format = reader.format();
  while (reader.next() && reader.next()->t_ns <= last_ns + offset_ns + margin_ns) {
    const ImuSample sample = reader.Take();
    if (sample.t_ns >= first_ns + offset_ns - margin_ns) stretch.imu.push_back(sample);
  }
}

}  // namespace

Stretch TrackStretch(const Subject& subject, const ImuProfile& imu) {
  constexpr int kFramesPerStereoFrame = 40;
  std::vector<TimeNs> stamps_ns;
  for (SequenceReader all = subject.Read(); const auto step = all.Next();) {
    stamps_ns.push_back(step->frame.t_ns);
  }
  if (stamps_ns.empty()) return {};
  Stretch stretch{.start_s =
                      LiveliestStartS(imu.blocks, ToSeconds(stamps_ns.back() - stamps_ns.front()))};
  const FrameDecoder decoder(subject.calibration, subject.image_levels);
  std::vector<CameraWatcher> watchers(subject.calibration.cameras.begin(),
                                      subject.calibration.cameras.end());
  SequenceReader reader = subject.Read();
  for (int count = 0; const std::optional<SequenceStep> step = reader.Next();) {
    const RecordedFrame& recorded = step->frame;
    const double t_s = ToSeconds(recorded.t_ns - stamps_ns.front());
    if (t_s < stretch.start_s) continue;
    if (t_s > stretch.start_s + kStretchS || count == kMostStretchFrames * std::ssize(watchers))
      break;
    stretch.end_s = t_s;
    std::vector<std::string> unreadable;
    const Frame frame = decoder.Decode(recorded, unreadable);
    for (std::size_t i = 0; i < watchers.size(); ++i) {
      if (!frame.images[i] && recorded.features[i].empty()) continue;
      watchers[i].Add(frame.t_ns, frame.images[i], recorded.features[i]);
    }
    if (count++ % kFramesPerStereoFrame == 0 && watchers.size() > 1) {
      stretch.stereo_frames.push_back({frame.t_ns, recorded.features, frame.images});
    }
  }
  for (const CameraWatcher& watcher : watchers) stretch.cameras.push_back(watcher.seen());
  ReadImuAround(subject, stamps_ns.front() + ToNanoseconds(stretch.start_s),
                stamps_ns.front() + ToNanoseconds(stretch.end_s), stretch);
  return stretch;
}

}  // namespace haltere
