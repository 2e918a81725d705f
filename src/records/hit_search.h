// Searches sequences for hits, and not for records: the occurrences that --bed prints, or the matches that -o prints
// and that are counted. A hit is given as soon as it is certain, so a record is not held. Each chunk finds most of its
// hits in parallel (hit_finder.h), and the ordered step those near its seams (hit_joiner.h).
#pragma once

#include "records/hit_plan.h"
#include "search/search.h"

namespace kleene::records {

// Whether a search by records wants nothing of a record but its matches, so that search_hits can stand in for it.
bool wants_only_matches(const search::Options& options, const search::Requirements& needs);

// Occurrences go to Report::take_hits, and InputResult::selected counts them. Of the options only `input` applies.
// Matches go to Formatter::matches one by one, even under Requirements::selected_lines, since no line is held. The
// results are those of search_records.
search::Summary search_hits(const HitPlan& plan, const search::Run& run);

}  // namespace kleene::records
