#include "haltere/datasets/player.h"

#include <deque>

#include "haltere/core/track_lists.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/sequences/frame_decoder.h"
#include "haltere/datasets/sequences/image_levels.h"
#include "haltere/datasets/sequences/sequence_reader.h"

namespace haltere {

Calibration LoadCalibration(const std::vector<std::filesystem::path>& files) {
  return ReadCalibrationFiles(files);
}

struct Player::Implementation {
  Implementation(const Sequence& sequence, const std::vector<std::filesystem::path>& files)
      : holds_tracks(sequence.HoldsTracks()),
        calibration(ReadChosenRig(sequence, "auto", files, calibration_warnings)),
        reader(sequence, calibration, {}),
        decoder(calibration, ImageLevels(sequence)) {}

  void ReadStep() {
    std::optional<SequenceStep> step = reader.Next();
    for (const ImuSample& sample : step ? step->imu : reader.TakeLastImu()) {
      ready.emplace_back(sample);
    }
    if (!step) {
      ended = true;
    } else if (holds_tracks) {
      ready.emplace_back(step->frame.TakeTracks());
    } else if (Frame frame = Decode(step->frame); HasAnyImage(frame)) {
      ready.emplace_back(std::move(frame));
    }
  }

  Frame Decode(const RecordedFrame& recorded) {
    std::vector<std::string> errors;
    Frame frame = decoder.Decode(recorded, errors);
    unreadable.Add(errors);
    return frame;
  }

  bool holds_tracks;
  std::vector<std::string> calibration_warnings;
  Calibration calibration;
  SequenceReader reader;
  FrameDecoder decoder;
  std::deque<Measurement> ready;
  bool ended = false;
  UnreadableImages unreadable;
};

Player::Player(const std::filesystem::path& sequence,
               const std::vector<std::filesystem::path>& calibration_files)
    : implementation_(
          std::make_unique<Implementation>(Sequence::Open(sequence), calibration_files)) {}
Player::Player(Player&&) noexcept = default;
Player& Player::operator=(Player&&) noexcept = default;
Player::~Player() = default;

const Calibration& Player::calibration() const { return implementation_->calibration; }

std::optional<Measurement> Player::Next() {
  std::deque<Measurement>& ready = implementation_->ready;
  while (ready.empty() && !implementation_->ended) implementation_->ReadStep();
  if (ready.empty()) return std::nullopt;
  Measurement next = std::move(ready.front());
  ready.pop_front();
  return next;
}

std::vector<std::string> Player::warnings() const {
  std::vector<std::string> warnings = implementation_->calibration_warnings;
  for (std::string& warning : implementation_->reader.Warnings())
    warnings.push_back(std::move(warning));
  if (const auto warning = implementation_->unreadable.Warning()) warnings.push_back(*warning);
  return warnings;
}

}  // namespace haltere
