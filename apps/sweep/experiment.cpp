#include "haltere/apps/sweep/experiment.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "haltere/apps/sweep/shared_screening.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/sequences/sequence_search.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

template <typename Named>
void CheckNames(const std::vector<Named>& all, std::string_view kind) {
  std::set<std::string> seen;
  for (const Named& named : all) {
    CheckName(named.name);
    if (!seen.insert(named.name).second) {
      throw InputError(fmt::format("the {} {} is given twice", kind, Quoted(named.name)));
    }
  }
}

/// No values make one repeat, in which nothing is set.
template <typename Value>
std::vector<std::optional<Value>> RepeatsOver(const std::vector<Value>& values) {
  if (values.empty()) return {std::nullopt};
  return {values.begin(), values.end()};
}

void AppendRepeats(const Experiment& experiment, const NamedSequence& sequence,
                   const Variant& variant, std::vector<Job>& jobs) {
  for (const auto& seed :
       RepeatsOver(sequence.simulation ? experiment.seeds : std::vector<int>())) {
    for (const auto& start_s : RepeatsOver(experiment.start_times_s)) {
      jobs.push_back({{sequence.name, variant.name, seed, start_s}, &sequence, variant.settings});
      Settings& settings = jobs.back().settings;
      settings.start_s = start_s.value_or(settings.start_s);
      settings.threads = std::max(settings.threads, 1);  // Other jobs fill the other cores.
    }
  }
}

std::size_t CountJobs(const Experiment& experiment) {
  std::size_t inputs = 0;
  for (const NamedSequence& sequence : experiment.sequences) {
    inputs += sequence.simulation ? std::max<std::size_t>(experiment.seeds.size(), 1) : 1;
  }
  return std::min(inputs, Experiment::kMaxJobs + 1) * experiment.variants.size() *
         std::max<std::size_t>(experiment.start_times_s.size(), 1);
}

bool IsControlLetter(unsigned char letter) { return letter < ' ' || letter == 0x7F; }

// A folder's name may hold a line break, and a table's cell may not.
std::string InOneLine(const std::string& name) {
  std::string line;
  for (const char letter : name) {
    line += IsControlLetter(letter) ? fmt::format("%{:02X}", static_cast<int>(letter))
                                    : std::string(1, letter);
  }
  return line;
}

}  // namespace

void CheckName(const std::string& name) {
  if (name.empty() || std::any_of(name.begin(), name.end(), IsControlLetter)) {
    throw InputError("a name must be one line of text, not " + Quoted(name));
  }
}

std::vector<Job> ListJobs(const Experiment& experiment) {
  CheckNames(experiment.sequences, "sequence");
  CheckNames(experiment.variants, "variant");
  if (CountJobs(experiment) > Experiment::kMaxJobs) {
    throw InputError(fmt::format("a sweep may have at most {} jobs", Experiment::kMaxJobs));
  }
  std::vector<Job> jobs;
  for (const NamedSequence& sequence : experiment.sequences) {
    for (const Variant& variant : experiment.variants) {
      AppendRepeats(experiment, sequence, variant, jobs);
    }
  }
  if (experiment.shares_screening) ShareScreenings(jobs);
  return jobs;
}

std::vector<NamedSequence> NameRecordings(const std::vector<std::filesystem::path>& paths) {
  std::multiset<std::string> names;
  for (const std::filesystem::path& path : paths) names.insert(SequenceName(path));
  std::vector<NamedSequence> sequences;
  for (const std::filesystem::path& path : paths) {
    const std::string name = SequenceName(path);
    sequences.push_back({InOneLine(names.count(name) == 1 ? name : path.string()), path});
  }
  return sequences;
}

}  // namespace haltere
