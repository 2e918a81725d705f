// Makes the record format that a Spec names, or the plan for locating its motifs.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/pattern.h"
#include "job/spec.h"
#include "records/hit_plan.h"
#include "records/outline.h"
#include "records/record_format.h"
#include "search/query.h"

namespace kleene::job {

// What a format may need besides the QuerySpec.
struct FormatSources {
  const search::Query& query;
  // What each of the query's terms was compiled from, the main one first. Needed only if has_view().
  std::vector<records::Alternatives> terms{};
  std::optional<engine::Pattern> record_start{};  // of RecordFormat::start
};

bool has_view(const QuerySpec& spec);
bool has_sequences(const QuerySpec& spec);

// Throws an Error of kind usage if the spec's options for views make no sense together.
void check_views(const QuerySpec& spec, const LineRules& lines);

// Null if the spec names none. Throws an Error for a bad field.
std::shared_ptr<const records::RecordFormat> make_record_format(const QuerySpec& spec, const FormatSources& sources);

// For QuerySpec::locates. `names` has one for each of the main term's rules.
std::shared_ptr<const records::HitPlan> make_hit_plan(const QuerySpec& spec, const FormatSources& sources,
                                                      std::vector<std::string> names);

}  // namespace kleene::job
