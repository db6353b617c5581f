#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace haltere {

/// What a subcommand accepts.
struct Syntax {
  std::string_view usage;
  std::vector<std::string_view> operands;  ///< Their names. All are required.
  std::vector<std::string_view> flags;     ///< Of flags.cpp. Those of logging go without saying.
  bool takes_assignments = false;          ///< "key=value"
  bool repeats_last_operand = false;
};

/// A subcommand's words, sorted by kind, with gflags set to its flags. Misuse throws InputError
/// with the usage line.
class Arguments {
 public:
  Arguments(const std::vector<std::string>& words, const Syntax& syntax);

  const std::string& Operand(std::size_t index) const { return operands_.at(index); }
  const std::vector<std::string>& operands() const { return operands_; }
  const std::vector<std::string>& assignments() const { return assignments_; }

  bool Has(std::string_view flag) const;
  /// For a flag that may be repeated.
  std::vector<std::string> All(std::string_view flag) const;
  /// The command line overrides a flag file.
  std::optional<std::string> Optional(std::string_view flag) const;
  std::string Required(std::string_view flag) const;
  /// For an optional flag whose value is a whole number from 1 to `max`.
  std::optional<int> Count(std::string_view flag, int max) const;

 private:
  struct GivenFlag {
    std::string name;
    std::string value;
    bool is_from_file;
  };

  /// Returns whether it took `next_word` as the value.
  bool AddFlag(const std::string& word, const std::string& next_word, const Syntax& syntax);
  void AddFlagFile(const std::string& path, const Syntax& syntax);
  [[noreturn]] void Fail(std::string_view cause) const;

  std::string usage_;
  std::vector<std::string> operands_;
  std::vector<std::string> assignments_;
  std::vector<GivenFlag> flags_;
  std::string place_;  ///< "file:line: " while a flag file is read.
};

}  // namespace haltere
