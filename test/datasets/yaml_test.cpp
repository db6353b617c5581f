#include <gmock/gmock.h>

#include "haltere/datasets/format_version.h"
#include "haltere/datasets/text/yaml_numbers.h"

#include "support/input_error.h"
#include "support/property.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

std::string Repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

YamlValue LoadYamlText(const std::string& text) {
  const TemporaryFolder folder;
  return YamlValue::Load(folder.Write("é (copy).yaml", text));
}

TEST(Yaml, ReadsTheSameHoweverItWasSaved) {
  const std::u16string wide = u"\uFEFFname: é😀\r\na:\r\n  b: 1\r\n  c: [2, 3]\r\n";
  for (const std::string& text : std::vector<std::string>{
           "name: é😀\na:\n  b: 1\n  c: [2, 3]",
           "\xEF\xBB\xBF%YAML:1.0\r\n---\r\nname: é😀\r\na:\r\n  b: 1\r\n  c: [2, 3]\r\n",
           "name: é😀\ra:\r\tb: 1\r\tc: [2, 3]\r",
           "name:\xC2\xA0é😀\na:\n  b: '1'\n\tc: [2,\n     3]\n",
           {reinterpret_cast<const char*>(wide.data()), 2 * wide.size()}}) {
    const YamlValue file = LoadYamlText(text);
    EXPECT_EQ(file.Get("name").Text(), "é😀");
    EXPECT_EQ(file.Get("a").Get("b").Number(), 1);
    EXPECT_THAT(file.Get("a").Get("c").Numbers(), testing::ElementsAre(2, 3));
  }
}

TEST(Yaml, RefusesWhatIsPastItsLimits) {
  const auto error_of = [](const std::string& text) {
    return InputErrorOf([&] { LoadYamlText(text); });
  };
  EXPECT_THAT(error_of(Repeated("# comment\n", 110'000)), HasSubstr("at most 1048576 bytes"));
  EXPECT_THAT(error_of("a: " + Repeated("[", 900'000)), HasSubstr("more than 32 levels"));
  EXPECT_THAT(error_of(Repeated("- ", 40) + "a"), HasSubstr("more than 32 levels"));
  EXPECT_THAT(error_of("a: [" + Repeated("1,", 400'000) + "1]"),
              HasSubstr("more than 100000 values"));
  EXPECT_THAT(error_of("a: &a 1\nb:\n" + Repeated("- *a\n", 1001)),
              HasSubstr(":1003: not valid YAML: it has more than 1000 aliases"));
  EXPECT_THAT(InputErrorOf([] { CheckFormatVersion(LoadYamlText("format_version: 2")); }),
              HasSubstr("from a later release"));
}

TEST(YamlProperties, NumbersAndTransformsReadBack) {
  ExpectProperty([] {
    const double number = AnyBetween(-1, 1) * std::pow(10, AnyInteger(-30, 30));
    const Pose pose{Exp(AnyVector(3)), AnyVector(10)};
    const YamlValue file = YamlValue::Parse(
        "n: " + FormatYamlNumber(number) + "\nT:\n" + FormatTransformRows(pose, "  "), "text");
    RC_ASSERT(file.Get("n").Number() == number);
    RC_ASSERT(ParseTransform(file.Get("T")).Minus(pose).norm() < 1e-12);
  });
}

}  // namespace
}  // namespace haltere
