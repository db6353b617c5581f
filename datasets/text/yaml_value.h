#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace YAML {
class Node;
}

namespace haltere {

/// A value in a YAML file that knows where it stands. Every failure is an InputError that names
/// the file, the line and the key.
class YamlValue {
 public:
  /// The top of a file, which is a mapping or empty. See yaml_text.h for its limits.
  static YamlValue Load(const std::filesystem::path& path);
  /// The same for text in memory; `source` stands for the file name.
  static YamlValue Parse(std::string_view text, const std::string& source);

  /// This mapping's entry for `key`.
  std::optional<YamlValue> Find(std::string_view key) const;
  YamlValue Get(std::string_view key) const;
  /// This mapping's entries, in the file's order.
  std::vector<YamlValue> Entries() const;
  /// This list's items, of which there must be some. A single value is a list of one.
  std::vector<YamlValue> Items() const;
  /// The same value, with the keys under it counted from here.
  YamlValue AsTop() const { return {*node_, source_, "", line_}; }

  bool IsMapping() const;
  bool IsList() const;
  bool IsText() const;
  std::string Text() const;
  double Number() const;
  /// A list of numbers, or a list of such lists joined row after row.
  std::vector<double> Numbers() const;
  std::vector<double> Numbers(std::size_t count, std::string_view layout) const;
  /// This mapping's numbers for these keys, each with `prefix` before it.
  std::vector<double> NumbersOf(std::initializer_list<std::string_view> keys,
                                std::string_view prefix = "") const;
  double NumberOr(std::string_view key, double otherwise) const;

  /// Throws "file:line: key cause".
  [[noreturn]] void Fail(std::string_view cause) const;

  /// "file:line".
  std::string Place() const;
  /// Dotted, from the top of the file.
  const std::string& key() const { return key_; }
  const std::string& source() const { return source_; }

 private:
  YamlValue(const YAML::Node& node, std::string source, std::string key, int line);
  std::string KeyOf(std::string_view child) const;

  std::shared_ptr<const YAML::Node> node_;
  std::string source_;
  std::string key_;
  int line_;
};

}  // namespace haltere
