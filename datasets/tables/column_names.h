#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace haltere {

/// What a column holds: a quantity and, for a vector, the letter of its component.
struct Column {
  enum Quantity {
    kStamp,
    kFile,
    kTrackId,
    kPixel,
    kGyro,
    kAccel,
    kPosition,
    kQuaternion,
    kSpeed,
    kTurnRate,
    kLatitude,
    kLongitude,
    kHeight,
    kSigma,
    kDepth

  };

  Quantity quantity = kStamp;
  char component = 0;

  bool operator==(const Column&) const = default;
  /// Its usual name, for messages.
  std::string Name() const;
};

/// Both "w_RS_S_x [rad s^-1]" and "GyroX" become lower-case words, without the unit. Never empty.
std::vector<std::string> WordsOf(std::string_view field);

/// Whether a header's field names this column, in any of the spellings in common use.
bool NamesColumn(std::string_view field, const Column& column);

/// The unit in a header's field, from its brackets or else its last word; in lower case.
std::string UnitIn(std::string_view field);

}  // namespace haltere
