#include "haltere/datasets/text/yaml_text.h"

#include <algorithm>
#include <sstream>

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/line_reader.h"

namespace haltere {
namespace {

void RequireAtMost(int count, int limit, const char* what, const YAML::Mark& mark) {
  if (count > limit)
    throw YAML::Exception(mark, fmt::format("it has more than {} {}", limit, what));
}

class LimitChecker final : public YAML::EventHandler {
 public:
  void OnDocumentStart(const YAML::Mark&) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t) override { CountValue(mark); }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t) override {
    RequireAtMost(++aliases_, kMaxYamlAliases, "aliases", mark);
  }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                const std::string&) override {
    CountValue(mark);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                       YAML::EmitterStyle::value) override {
    Descend(mark);
  }
  void OnSequenceEnd() override { --depth_; }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                  YAML::EmitterStyle::value) override {
    Descend(mark);
  }
  void OnMapEnd() override { --depth_; }

 private:
  void CountValue(const YAML::Mark& mark) {
    RequireAtMost(++values_, kMaxYamlValues, "values", mark);
  }
  void Descend(const YAML::Mark& mark) {
    CountValue(mark);
    RequireAtMost(++depth_, kMaxYamlDepth, "levels", mark);
  }

  int depth_ = 0;
  int values_ = 0;
  int aliases_ = 0;
};

// The scanner keeps all tokens of an open bracket, so these two limits cannot wait for its events.
void CheckBrackets(const std::string& text) {
  constexpr int kMostOpenBrackets = 1000;  // Leaves room for stray ones in comments.
  YAML::Mark mark;
  int open = 0;
  int commas = 0;
  for (const char letter : text) {
    if (letter == '\n') ++mark.line;
    if (letter == '[' || letter == '{') ++open;
    if ((letter == ']' || letter == '}') && open > 0) --open;
    if (open > kMostOpenBrackets) RequireAtMost(open, kMaxYamlDepth, "levels", mark);
    if (letter == ',') RequireAtMost(++commas, kMaxYamlValues, "values", mark);
  }
}

std::string WithPlainSpaces(std::string_view line) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  std::string plain;
  for (std::size_t at = 0; (at = line.find(kNoBreakSpace)) != std::string_view::npos;) {
    plain.append(line.substr(0, at)) += ' ';
    line.remove_prefix(at + kNoBreakSpace.size());
  }
  return plain.append(line);
}

// OpenCV reads "key:value" as an entry, where YAML reads one word.
std::string WithBlankAfterKey(std::string line) {
  const std::size_t colon = line.find(':');
  const bool follows_key = colon != std::string::npos && line.find_first_of("#\"'[{,") > colon;
  return follows_key ? line.insert(colon + 1, " ") : line;
}

// A tab stands for one level, which is as wide as the file's narrowest indentation by spaces.
std::string WithoutLeadingTabs(const std::string& text) {
  std::size_t level = 4;
  for (std::size_t at = 0; (at = text.find("\n ", at)) != std::string::npos; ++at) {
    const std::size_t end = std::min(text.find_first_not_of(' ', at + 1), text.size() - 1);
    if (text[end] != '\n' && text[end] != '#') level = std::min(level, end - at - 1);
  }
  std::string spaced;
  bool is_leading = true;
  for (const char letter : text) {
    is_leading&& letter == '\t' ? spaced.append(level, ' ') : spaced.append(1, letter);
    is_leading = letter == '\n' || (is_leading && (letter == ' ' || letter == '\t'));
  }
  return spaced;
}

}  // namespace

std::string ReadYamlText(const std::filesystem::path& path) {
  LineReader lines(path, 2 * kMaxYamlBytes);
  std::string text;
  bool is_opencv = false;
  while (const std::optional<std::string_view> line = lines.Next()) {
    if (text.size() + line->size() > kMaxYamlBytes) {
      throw InputError(
          fmt::format("{}: a YAML file may hold at most {} bytes", path.string(), kMaxYamlBytes));
    }
    if (line->starts_with("%YAML:")) {
      is_opencv = true;
    } else {
      text += is_opencv ? WithBlankAfterKey(WithPlainSpaces(*line)) : WithPlainSpaces(*line);
    }
    text += '\n';
  }
  return WithoutLeadingTabs(text);
}

void CheckYamlLimits(const std::string& text) {
  CheckBrackets(text);
  std::istringstream stream(text);
  LimitChecker checker;
  YAML::Parser(stream).HandleNextDocument(checker);
}

}  // namespace haltere
