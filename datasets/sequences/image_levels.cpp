#include "haltere/datasets/sequences/image_levels.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "haltere/core/errors.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/image_depth.h"

namespace haltere {
namespace {

// Without the few pixels that are dead or hot. Empty unless the image is grey and of 16 bits.
std::optional<GreyRange> RangeInUse(const std::filesystem::path& path) {
  std::vector<std::uint16_t> samples = ImageReader().ReadDepth(path)->depth_mm;
  if (samples.empty()) return std::nullopt;
  const auto at = [&](std::ptrdiff_t rank) {
    std::ranges::nth_element(samples, samples.begin() + rank);
    return static_cast<float>(samples[rank]);
  };
  const std::ptrdiff_t tail = std::ssize(samples) / 500;
  return GreyRange{at(tail), at(std::ssize(samples) - 1 - tail) + 1};
}

// Of frames some seconds apart. Empty unless each fills only a small part of its bits.
std::map<TimeNs, GreyRange> NarrowRanges(const Sequence& sequence, int number) {
  constexpr TimeNs kSpacingNs = 3'000'000'000;
  constexpr unsigned kSmallPart = 4;
  std::map<TimeNs, GreyRange> ranges;
  const auto stream = OpenImages(sequence.ImageList(number), sequence.ImageFolder(number));
  while (const auto record = stream->Next()) {
    if (!ranges.empty() && record->t_ns < ranges.rbegin()->first + kSpacingNs) continue;
    try {
      const std::optional<GreyRange> range = RangeInUse(record->image);
      if (!range) return {};
      const unsigned full = std::bit_ceil(static_cast<unsigned>(range->white));
      if (full <= 256 || kSmallPart * static_cast<unsigned>(range->white - range->black) > full)
        return {};
      ranges[record->t_ns] = *range;
    } catch (const InputError&) {
      continue;  // It is for the run to report.
    }
  }
  return ranges;
}

// Each takes in its neighbours, so that the frames in between fit too.
std::map<TimeNs, GreyRange> Widened(const std::map<TimeNs, GreyRange>& ranges) {
  constexpr float kLeastSpan = 64;  // A smaller one would only stretch the noise.
  std::map<TimeNs, GreyRange> widened;
  for (auto at = ranges.begin(); at != ranges.end(); ++at) {
    GreyRange range = at->second;
    for (const auto other : {at == ranges.begin() ? at : std::prev(at), std::next(at)}) {
      if (other == ranges.end()) continue;
      range = {std::min(range.black, other->second.black),
               std::max(range.white, other->second.white)};
    }
    const float margin = std::max(0.0F, kLeastSpan - (range.white - range.black)) / 2;
    widened[at->first] = {range.black - margin, range.white + margin};
  }
  return widened;
}

}  // namespace

ImageLevels::ImageLevels(const Sequence& sequence, int stated_bits)
    : bits_(ImageBitsOf(sequence, stated_bits)) {
  if (stated_bits != 0 || sequence.HoldsTracks()) return;
  for (const int number : sequence.CameraNumbers()) {
    try {
      if (const auto ranges = NarrowRanges(sequence, number); !ranges.empty())
        stretched_[number] = Widened(ranges);
    } catch (const InputError&) {
      continue;  // A faulty list is for the run to report too.
    }
  }
}

GreyRange ImageLevels::At(int number, TimeNs t_ns) const {
  const auto camera = stretched_.find(number);
  if (camera == stretched_.end()) return GreyRange::OfBits(bits_);
  const auto after = camera->second.upper_bound(t_ns);
  if (after == camera->second.begin()) return after->second;
  const auto& [before_ns, before] = *std::prev(after);
  if (after == camera->second.end()) return before;
  const auto share =
      static_cast<float>(ToSeconds(t_ns - before_ns) / ToSeconds(after->first - before_ns));
  return {std::lerp(before.black, after->second.black, share),
          std::lerp(before.white, after->second.white, share)};
}

}  // namespace haltere
