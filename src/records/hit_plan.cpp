#include "records/hit_plan.h"

#include <algorithm>
#include <cassert>
#include <string_view>
#include <utility>

#include "engine/occurrence_finder.h"
#include "engine/parsed_rule.h"

namespace kleene::records {
namespace {

// A match with K edits depends on those with K - 1 that could overlap it, and so on down to the exact ones. Where the
// patterns are several, each may be dropped for another's, which takes one more step.
std::size_t margin_of(HitPlan::Kind kind, std::size_t reach, Edits edits) {
  if (kind == HitPlan::Kind::occurrences) return engine::OccurrenceFinder::margin(reach, edits);
  return reach * (edits.count + std::size_t{3});
}

// In such a set, a rule takes its longest match, though by itself it might take a shorter one.
bool mixes_bounds(const Alternatives& pattern) {
  const auto prefers_longest = [](const engine::Rule& rule) { return engine::prefers_longest(rule.syntax.dialect); };
  return std::ranges::any_of(pattern.rules, prefers_longest) && !std::ranges::all_of(pattern.rules, prefers_longest);
}

}  // namespace

HitPlan::HitPlan(Kind wanted, const SequenceOptions& sequences, engine::Pattern compiled, Alternatives source,
                 const Reach& source_reach, std::vector<std::string> motif_names)
    : kind(wanted),
      options(sequences),
      pattern(std::move(compiled)),
      motifs(std::move(source)),
      names(std::move(motif_names)),
      rna(is_written_as_rna({&motifs, 1})),
      reach(source_reach.bytes),
      margin(margin_of(kind, reach, pattern.options().edits)),
      occurrences_hold_matches(pattern.options().edits.count == 0 ? !mixes_bounds(motifs)
                                                                  : pattern.options().edits.substitutions_only),
      // Under edits each rule has its own run of matches, of which some are then dropped unseen.
      can_resume(pattern.options().edits.count == 0 || motifs.rules.size() == 1) {
  assert(kind == Kind::matches ? suits_matches(source_reach) : names.size() == motifs.rules.size());
  for (const engine::Rule& rule : motifs.rules) motif_texts += rule.text;
  std::string_view texts = motif_texts;
  for (engine::Rule& rule : motifs.rules) {
    rule.text = texts.substr(0, rule.text.size());
    texts.remove_prefix(rule.text.size());
  }
}

std::string explain_seams(std::size_t overlap) {
  if (overlap == Reach::endless) return "sequences: each is held and matched whole\n";
  return "sequences: matched in parts, with " + std::to_string(overlap) + " letters on each side of a seam\n";
}

}  // namespace kleene::records
