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
  std::vector<std::string_view> operands;     ///< Their names. All are required.
  std::vector<std::string_view> value_flags;  ///< Given as "--flag VALUE" or "--flag=VALUE".
  std::vector<std::string_view> switches;
  bool takes_assignments = false;  ///< "key=value"
  bool repeats_last_operand = false;
};

/// A subcommand's words, sorted by kind. Misuse throws InputError with the usage line.
class Arguments {
 public:
  Arguments(const std::vector<std::string>& words, const Syntax& syntax);

  const std::string& Operand(std::size_t index) const { return operands_.at(index); }
  const std::vector<std::string>& operands() const { return operands_; }
  const std::vector<std::string>& assignments() const { return assignments_; }

  bool Has(std::string_view flag) const { return !All(flag).empty(); }
  /// For a flag that may be repeated.
  std::vector<std::string> All(std::string_view flag) const;
  std::optional<std::string> Optional(std::string_view flag) const;
  std::string Required(std::string_view flag) const;
  /// For an optional flag whose value is a whole number from 1 to `max`.
  std::optional<int> Count(std::string_view flag, int max) const;

 private:
  /// Returns whether it took `next_word` as the value.
  bool AddFlag(const std::string& word, const std::string& next_word, const Syntax& syntax);
  [[noreturn]] void Fail(std::string_view cause) const;

  std::string usage_;
  std::vector<std::string> operands_;
  std::vector<std::string> assignments_;
  std::vector<std::pair<std::string, std::string>> flags_;
};

}  // namespace haltere
