#include "job/job.h"

#include <cassert>

#include "job/rule_selector.h"
#include "records/hit_search.h"
#include "records/record_search.h"
#include "search/line_search.h"

namespace kleene::job {
namespace {

std::vector<engine::Pattern> all_patterns(const Job& job) {
  std::vector<engine::Pattern> patterns{job.rules ? job.rules->pattern() : job.query.main};
  patterns.insert(patterns.end(), job.query.required.begin(), job.query.required.end());
  if (job.query.excluded) patterns.push_back(*job.query.excluded);
  return patterns;
}

}  // namespace

const records::HitPlan* Job::hit_plan_for(const search::Options& inputs, const search::Requirements& needs) const {
  if (!records) return hits.get();
  const bool may_name_rules_of_record = rules && !needs.line_parts;
  return records::wants_only_matches(inputs, needs) && !may_name_rules_of_record ? records->match_plan() : nullptr;
}

std::string Job::explain() const {
  // Only a search of lines by one pattern cuts chunks at that pattern's safe cuts.
  const bool is_by_lines_alone = !records && !hits && !grouping && !rules && query.term_count() == 1;
  std::string text = is_by_lines_alone ? query.main.explain() : query.main.explain_matching();
  for (const engine::Pattern& term : query.required) text.append("\n--and\n").append(term.explain_matching());
  if (query.excluded) text.append("\n--not\n").append(query.excluded->explain_matching());
  if (records) text.append(records->explain());
  if (hits) text.append(records::explain_seams(hits->margin));
  return text + explain_index();
}

std::vector<std::string> Job::missing_fields(const search::Summary& summary) const {
  std::vector<std::string> missing;
  if (!records || summary.searched == 0) return missing;
  const std::vector<std::string> names = records->field_names();
  for (std::size_t field = 0; field < names.size(); ++field) {
    if ((summary.fields_found >> field & 1) == 0) missing.push_back(names[field]);
  }
  return missing;
}

search::Summary Job::run_on(const search::Options& inputs, const search::Report& report, search::Sink& sink,
                            StopSignal* stop) const {
  assert(!(records && hits) && !(grouping && (records || hits)));
  if (is_futile) return {};
  std::optional<search::MisreadingCheck> misreading;
  if (misreading_risk) misreading.emplace(all_patterns(*this), *misreading_risk);
  search::Run run{inputs, report, sink, stop, misreading ? &*misreading : nullptr};

  const auto make_selector = [this] { return std::make_unique<RuleSelector>(query, rules); };
  if (grouping) return logs::search_groups(query, *grouping, run, make_selector);
  if (const records::HitPlan* plan = hit_plan_for(inputs, report.needs)) return records::search_hits(*plan, run);
  if (records) return records::search_records(query, *records, run, make_selector);
  // Only a search by lines can use an index.
  const std::shared_ptr<index::Lookup> lookup = make_lookup(inputs);
  run.index = lookup.get();
  if (query.term_count() > 1 || rules) return search::search_lines(query.main, run, make_selector);
  return search::search_lines(query.main, run);
}

}  // namespace kleene::job
