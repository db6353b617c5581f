#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace haltere {

struct OdometryOptions;

/// Odometry's settings, under the keys that `haltere config` lists.
class Options {
 public:
  /// The defaults.
  Options();
  Options(const Options&) = default;
  Options& operator=(const Options&) = default;
  ~Options() = default;

  /// As "key=value" on the command line. Throws InputError, naming the nearest key or the valid
  /// values, and then changes nothing.
  Options& Set(std::string_view key, std::string_view value);
  /// Throws InputError for an unknown key.
  std::string Get(std::string_view key) const;

  // Internal: OdometryOptions is not installed.
  Options(const OdometryOptions& fields);
  const OdometryOptions& fields() const { return *fields_; }

 private:
  std::shared_ptr<const OdometryOptions> fields_;  ///< Never null, so there is no move.
};

}  // namespace haltere
