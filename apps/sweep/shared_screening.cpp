#include "haltere/apps/sweep/shared_screening.h"

#include <map>

#include <fmt/format.h>

#include "haltere/apps/sweep/job_checker.h"
#include "haltere/config/effective_settings.h"
#include "haltere/config/option_text.h"

namespace haltere {
namespace {

std::string InputOfBackEnd(const Job& job) {
  OdometryOptions options = EffectiveSettings(job.settings).odometry;
  OptionTable table;
  table.AddGroup("initializer", options.initializer);
  table.AddGroup("noise", options.noise);
  table.AddGroup("sensors", options.sensors);
  return fmt::format("{}\n{}\n{}{}", job.label.sequence, job.label.seed.value_or(-1),
                     FrontEndSettings(job), FormatYaml(table));
}

}  // namespace

void ShareScreenings(std::vector<Job>& jobs) {
  std::map<std::string, std::shared_ptr<const Job>> screeners;
  for (Job& job : jobs) {
    std::shared_ptr<const Job>& screener = screeners[InputOfBackEnd(job)];
    job.screener = screener;
    if (screener) continue;
    job.settings.write_screening = true;
    screener = std::make_shared<const Job>(job);
  }
}

}  // namespace haltere
