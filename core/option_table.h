#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace haltere {

/// One setting, bound to a field of an options struct.
struct Option {
  std::string key;      ///< Dotted, as in "window.keyframes".
  std::string help;     ///< One sentence.
  std::string allowed;  ///< The valid values in words, as in "2 to 100".
  std::function<std::string()> get;
  /// Returns false, and changes nothing, unless the text is a valid value.
  std::function<bool(std::string_view)> set;
};

/// Parses, validates and lists the fields of options structs, which must outlive it. A struct
/// declares each field once:
///
///   void Declare(OptionTable& table) { table.Add("keyframes", keyframes, 2, 100, "Window size.");
///   }
class OptionTable {
 public:
  void Add(std::string_view name, bool& field, std::string_view help);
  void Add(std::string_view name, int& field, int min, int max, std::string_view help);
  void Add(std::string_view name, double& field, double min, double max, std::string_view help);
  void Add(std::string_view name, std::string& field, std::string_view help);
  void Add(std::string_view name, std::string& field, std::string_view allowed,
           const std::function<bool(std::string_view)>& is_valid, std::string_view help);

  /// `choices` names the enumerators in order, from zero.
  template <typename Enum>
  void AddChoice(std::string_view name, Enum& field, const std::vector<std::string>& choices,
                 std::string_view help) {
    AddIndexed(
        name, choices, help, [&field] { return static_cast<int>(field); },
        [&field](int index) { field = static_cast<Enum>(index); });
  }

  /// Declares a nested struct's fields as "name.field".
  template <typename Options>
  void AddGroup(std::string_view name, Options& options) {
    const std::size_t outer_length = prefix_.size();
    prefix_.append(name).append(".");
    options.Declare(*this);
    prefix_.resize(outer_length);
  }

  /// Throws InputError naming the nearest valid key.
  const Option& Find(std::string_view key) const;

  /// Throws InputError naming the nearest valid key, or the valid values.
  void Set(std::string_view key, std::string_view value);

  /// Throws InputError if a field was given an invalid value directly.
  void Validate();

  const std::vector<Option>& options() const { return options_; }

 private:
  void AddIndexed(std::string_view name, const std::vector<std::string>& choices,
                  std::string_view help, const std::function<int()>& get,
                  const std::function<void(int)>& set);
  template <typename Number>
  void AddNumber(std::string_view name, Number& field, Number min, Number max,
                 std::string_view kind, std::string_view help);
  const std::string& NearestKey(std::string_view key) const;

  std::string prefix_;
  std::vector<Option> options_;
};

/// Throws InputError if a field of `options` is out of range.
template <typename Options>
void ValidateOptions(Options options) {
  OptionTable table;
  options.Declare(table);
  table.Validate();
}

}  // namespace haltere
