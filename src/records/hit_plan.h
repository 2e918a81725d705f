// What a search for the hits in sequences knows of its patterns. hit_search.h has the search.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/pattern.h"
#include "records/outline.h"

namespace kleene::records {

enum class SequenceSyntax : std::uint8_t { fasta, fastq };

struct SequenceOptions {
  SequenceSyntax syntax = SequenceSyntax::fasta;
  bool both_strands = false;
};

// Immutable, and shared by threads.
struct HitPlan {
  enum class Kind : std::uint8_t {
    occurrences,  // of each motif, overlapping ones too, as --bed prints them
    matches,      // those that Matcher::find_all gives for each strand; only if suits_matches()
  };

  // `compiled` was compiled from `source`, and `source_reach` is the reach of that. Occurrences need a name for each
  // rule.
  HitPlan(Kind wanted, const SequenceOptions& sequences, engine::Pattern compiled, Alternatives source,
          const Reach& source_reach, std::vector<std::string> motif_names = {});
  HitPlan(const HitPlan&) = delete;
  HitPlan& operator=(const HitPlan&) = delete;

  // An empty match has no letter to say which side of a cut it is on.
  static bool suits_matches(const Reach& reach) { return reach.bytes != Reach::endless && !reach.may_be_empty; }

  Kind kind;
  SequenceOptions options;
  engine::Pattern pattern;
  Alternatives motifs;  // their texts lie in `motif_texts`
  std::string motif_texts;
  std::vector<std::string> names;
  bool rna;
  std::size_t reach;
  // How many letters on each side of a position must be seen to settle it. It may be Reach::endless.
  std::size_t margin;
  // Each match lies within an occurrence. Otherwise it is only known to overlap one.
  bool occurrences_hold_matches;
  // The matches after a position depend on those before it only by the end of the last one.
  bool can_resume;
};

// A line for --explain. `overlap` is in letters, and may be Reach::endless.
std::string explain_seams(std::size_t overlap);

}  // namespace kleene::records
