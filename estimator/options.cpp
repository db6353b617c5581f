#include "haltere/estimator/options.h"

#include "haltere/estimator/odometry_options.h"

namespace haltere {

Options::Options() : Options(OdometryOptions()) {}

Options::Options(const OdometryOptions& fields)
    : fields_(std::make_shared<OdometryOptions>(fields)) {}

Options& Options::Set(std::string_view key, std::string_view value) {
  OdometryOptions changed = *fields_;
  OptionTable table;
  changed.Declare(table);
  table.Set(key, value);
  return *this = Options(changed);
}

std::string Options::Get(std::string_view key) const {
  OdometryOptions copy = *fields_;
  OptionTable table;
  copy.Declare(table);
  return table.Find(key).get();
}

}  // namespace haltere
