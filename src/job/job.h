// A search that is ready to run, and its one driver. kgrep, the shards and the public FileSearch all come through here.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "job/spec.h"
#include "logs/groups.h"
#include "records/hit_plan.h"
#include "records/record_format.h"
#include "rules/compiled_rules.h"
#include "search/misreading.h"
#include "search/query.h"
#include "search/search.h"

namespace kleene::job {

class PatternList;

// Running it changes nothing in it, so any number of threads may run one at once.
struct Job {
  search::Query query;
  search::Options options{};
  // The main patterns and then the rule sets, if they must be told apart.
  std::optional<rules::CompiledRules> rules{};
  // At most one of these three.
  std::shared_ptr<const records::RecordFormat> records{};
  std::shared_ptr<const records::HitPlan> hits{};
  std::optional<logs::Grouping> grouping{};

  // If set, a run looks for inputs that it may have misread.
  std::optional<search::EncodingRisk> misreading_risk{};
  bool is_futile = false;       // nothing can be selected, so a run opens no file
  std::uint64_t text_hash = 0;  // of the patterns and rules, as their files had them
  // They own the definitions that the patterns refer to.
  std::vector<std::shared_ptr<const PatternList>> pattern_lists{};
  IndexUse index{};

  [[nodiscard]] const LineRules& lines() const { return query.main.options().lines; }
  // The planner's choices, in lines of text.
  [[nodiscard]] std::string explain() const;

  // The fields that no record of a finished run had.
  [[nodiscard]] std::vector<std::string> missing_fields(const search::Summary& summary) const;

  // Not null if such a run finds the hits in sequences one by one, and holds no record until it is judged.
  [[nodiscard]] const records::HitPlan* hit_plan_for(const search::Options& inputs,
                                                     const search::Requirements& needs) const;

  // See search::Run for the contract.
  search::Summary run(const search::Report& report, search::Sink& sink, StopSignal* stop = nullptr) const {
    return run_on(options, report, sink, stop);
  }
  // The same, with other inputs than the job's own.
  search::Summary run_on(const search::Options& inputs, const search::Report& report, search::Sink& sink,
                         StopSignal* stop = nullptr) const;

  // These two are in index_use.cpp. Null if the job is of a kind that has to scan.
  [[nodiscard]] std::shared_ptr<index::Lookup> make_lookup(const search::Options& inputs) const;
  // For each index that covers a path, a line that says whether it is used, and if not, why not.
  [[nodiscard]] std::string explain_index() const;
};

}  // namespace kleene::job
