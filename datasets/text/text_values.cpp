#include "haltere/datasets/text/text_values.h"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

namespace haltere {
namespace {

constexpr TimeNs kMaxStampNs = 4'600'000'000'000'000'000;

template <typename Number>
std::optional<Number> ParseWhole(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

/// The number made of the first `count` digits, rounded by the next and padded with zeros.
std::optional<TimeNs> LeadingDigits(std::string_view digits, std::int64_t count) {
  const auto digit = [&](std::int64_t i) {
    return i >= 0 && i < std::ssize(digits) ? digits[i] - '0' : 0;
  };
  TimeNs value = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    if (value >= kMaxStampNs / 10) return std::nullopt;
    value = value * 10 + digit(i);
  }
  return value + (digit(count) >= 5 ? 1 : 0);
}

}  // namespace

std::optional<double> ParseNumber(std::string_view text) {
  const std::optional<double> number = ParseWhole<double>(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::optional<std::int64_t> ParseInteger(std::string_view text) {
  return ParseWhole<std::int64_t>(text);
}

std::optional<TimeNs> ParseStamp(std::string_view text, TimeUnit unit) {
  if (unit == TimeUnit::kNanoseconds) {
    const std::optional<TimeNs> whole = ParseInteger(text);
    if (whole && *whole > -kMaxStampNs && *whole < kMaxStampNs) return whole;
  }
  if (!ParseNumber(text)) return std::nullopt;
  const TimeNs sign = text.front() == '-' ? -1 : 1;
  text.remove_prefix(text.find_first_not_of("+-"));

  const std::size_t exponent_at = text.find_first_of("eE");
  std::optional<std::int8_t> exponent = 0;
  if (exponent_at != std::string_view::npos) {
    exponent = ParseWhole<std::int8_t>(text.substr(exponent_at + 1));
  }
  if (!exponent) return std::nullopt;

  std::string digits(text.substr(0, exponent_at));
  const std::size_t point_at = std::min(digits.find('.'), digits.size());
  digits.erase(point_at, 1);
  const std::optional<TimeNs> magnitude = LeadingDigits(
      digits, static_cast<std::int64_t>(point_at) + *exponent + static_cast<int>(unit));
  if (!magnitude) return std::nullopt;
  return sign * *magnitude;
}

std::string FormatSeconds(TimeNs t_ns) {
  const auto [seconds, nanoseconds] = std::div(std::abs(t_ns), TimeNs{1'000'000'000});
  return fmt::format("{}{}.{:09}", t_ns < 0 ? "-" : "", seconds, nanoseconds);
}

std::string Quoted(std::string_view text) {
  constexpr std::size_t kMaxShown = 60;
  std::string shown(text.substr(0, kMaxShown));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char letter) { return letter < ' '; }, '?');
  return fmt::format("'{}{}'", shown, text.size() > kMaxShown ? "..." : "");
}

std::string EscapeShell(std::string_view text) {
  constexpr std::string_view kPlain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./";
  if (!text.empty() && text.find_first_not_of(kPlain) == std::string_view::npos) {
    return std::string(text);
  }
  std::string quoted = "'";
  for (const char letter : text) letter == '\'' ? quoted += R"('\'')" : quoted += letter;
  return quoted + '\'';
}

}  // namespace haltere
