#include "haltere/datasets/tables/column_names.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <vector>

#include "haltere/core/letter_case.h"
#include "haltere/datasets/tables/fields.h"

namespace haltere {
namespace {

using Spellings = std::initializer_list<std::string_view>;

bool IsOneOf(std::string_view word, Spellings spellings) {
  return std::ranges::find(spellings, word) != spellings.end();
}

class Words {
 public:
  explicit Words(std::string_view field) : words_(WordsOf(field)) {}

  bool Has(Spellings spellings) const {
    return std::ranges::any_of(words_, [&](const auto& word) { return IsOneOf(word, spellings); });
  }

  bool Are(Spellings spellings) const {
    return IsOneOf(words_.front(), spellings) && (words_.size() == 1 || words_[1] == "px");
  }

  // A letter counts only as the first word, so that the bias "b_w_x" is not the gyro's "w_x".
  bool NameComponent(char component, Spellings letters, Spellings names) const {
    if (Has({"bias", "cov", "covariance", "std", "sigma"})) return false;
    const auto is_joined = [&](std::string_view word, Spellings stems) {
      return word.ends_with(component) && IsOneOf(word.substr(0, word.size() - 1), stems);
    };
    if (is_joined(words_.front(), letters)) return true;
    if (std::ranges::any_of(words_, [&](const auto& word) { return is_joined(word, names); })) {
      return true;
    }
    const auto last_axis = std::find_if(words_.rbegin(), words_.rend(), [](const auto& word) {
      return IsOneOf(word, {"x", "y", "z", "w"});
    });
    return last_axis != words_.rend() && last_axis->front() == component &&
           (Has(names) || (words_.size() > 1 && IsOneOf(words_.front(), letters)));
  }

 private:
  std::vector<std::string> words_;
};

}  // namespace

std::vector<std::string> WordsOf(std::string_view field) {
  field = field.substr(0, field.find_first_of("[("));
  std::vector<std::string> words(1);
  for (std::size_t i = 0; i < field.size(); ++i) {
    const bool in_word = IsLower(InLowerCase(field[i])) || (field[i] >= '0' && field[i] <= '9');
    const bool is_hump = i > 0 && IsUpper(field[i]) && IsLower(field[i - 1]);
    if ((!in_word || is_hump) && !words.back().empty()) words.emplace_back();
    if (in_word) words.back() += InLowerCase(field[i]);
  }
  if (words.size() > 1 && words.back().empty()) words.pop_back();
  return words;
}

std::string Column::Name() const {
  constexpr std::array kNames = {"timestamp", "filename",  "track_id", "",       "w_",
                                 "a_",        "p_",        "q_",       "speed",  "turn_rate",
                                 "latitude",  "longitude", "height",   "sigma_", "depth"};
  std::string name = kNames.at(quantity);
  if (component != 0) name += component;
  return name;
}

bool NamesColumn(std::string_view field, const Column& column) {
  const Words words(field);
  const char component = column.component;
  switch (column.quantity) {
    case Column::kStamp:
      return words.Has({"timestamp", "time", "stamp", "ts"}) ||
             (words.Has({"t", "sec", "secs", "seconds"}) && !words.Has({"x", "y", "z"}));
    case Column::kFile:
      return words.Has({"filename", "file", "image", "name", "path"}) &&
             !NamesColumn(field, {Column::kStamp});
    case Column::kTrackId:
      return words.Are({"id", "track"}) ||
             (words.Has({"track", "feature", "landmark"}) && words.Has({"id"}));
    case Column::kPixel:
      return component == 'u' ? words.Are({"u", "x"}) : words.Are({"v", "y"});
    case Column::kGyro:
      if (words.Has({"ang"}) && words.Has({"vel", "velocity", "rate"}))
        return words.NameComponent(component, {}, {"ang"});
      return !words.Has({"acceleration"}) &&
             words.NameComponent(component, {"w", "g"},
                                 {"gyro", "gyr", "gyroscope", "angular", "omega"});
    case Column::kAccel:
      return !words.Has({"angular", "ang"}) &&
             words.NameComponent(component, {"a"},
                                 {"acc", "accel", "accelerometer", "acceleration", "alpha"});
    case Column::kPosition:
      return words.Are({std::string_view(&component, 1)}) ||
             words.NameComponent(component, {"p", "t"}, {"pos", "position", "translation"});
    case Column::kQuaternion:
      return words.NameComponent(component, {"q"},
                                 {"quat", "quaternion", "orientation", "rotation"});
    case Column::kSpeed:
      return words.Has({"speed", "velocity", "vel", "v"}) &&
             !NamesColumn(field, {Column::kTurnRate});
    case Column::kTurnRate:
      return words.Has({"turn", "yaw", "angular", "omega", "w"});
    case Column::kLatitude:
      return words.Are({"latitude", "lat"});
    case Column::kLongitude:
      return words.Are({"longitude", "lon", "lng"});
    case Column::kHeight:
      return words.Are({"height", "altitude", "alt"});
    case Column::kDepth:
      return words.Has({"depth"}) && !words.Has({"sigma", "std", "inverse", "inv"});
    case Column::kSigma:
      return words.Has({"sigma", "std"}) &&
             words.Has({std::string_view(&component, 1), component == 'e'   ? "east"
                                                         : component == 'n' ? "north"
                                                                            : "up"});
  }
  return false;
}

std::string UnitIn(std::string_view field) {
  const std::size_t opening = field.find_first_of("[(");
  return InLowerCase(
      opening == std::string_view::npos
          ? field.substr(field.find_last_of("_ ") + 1)
          : Trimmed(field.substr(opening + 1, field.find_first_of("])", opening) - opening - 1)));
}

}  // namespace haltere
