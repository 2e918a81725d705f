// Finds the hits in some letters of a sequence, and says which of them do not depend on the letters that are elsewhere.
//
// Whether an occurrence begins at a position depends only on the letters within a margin around it. A match may depend
// on much more: in a run of A's, AAAA matches at every fourth letter from the run's start, however far back that is.
// But nothing carries over a cut, which is a position that no match could cross. The occurrences show where those are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "engine/matcher.h"
#include "engine/occurrence_finder.h"
#include "records/hit_plan.h"
#include "records/sequence_reader.h"

namespace kleene::records {

struct Hit {
  Span span;            // on the strand that is written
  std::uint32_t motif;  // of an occurrence
  bool is_reverse;
};

// Each worker has one.
class HitFinder {
 public:
  // A position before which the hits can be settled.
  struct Stop {
    std::size_t at;
    bool is_cut;  // else the next search must start at a resume_point()
  };

  using Found = FunctionRef<void(const Hit&)>;

  // The plan must outlive this.
  explicit HitFinder(const HitPlan& plan);

  // Replaces `hits` by those in a span of the text, by position. The span is some lines without their last LF.
  void find(std::string_view text, Span lines, std::vector<Hit>& hits);
  // Likewise for some fragments, which get their inner parts: the spans in which the hits that begin are right,
  // whatever the other chunks hold. An inner part lies a margin or more from each end at which its record may go on.
  void find(Fragments& fragments, std::vector<Hit>& hits);
  // For a plan of matches: those in some letters, in no particular order.
  void for_each_match(std::string_view letters, Found found);

  // A stop near the end of some letters of a record that may go on, at `from` or later. They must be two margins long.
  std::optional<Stop> last_stop(std::string_view letters, std::size_t from);
  // A position, a margin or more before the stop, from which a search gives the same matches after the stop as one from
  // the start of the letters, which gave `hits` in the two margins before the stop. It is 0 if no later one is found.
  std::size_t resume_point(std::string_view letters, std::size_t stop, std::span<const Hit> hits);

 private:
  enum class Strands : std::uint8_t { forward, reverse, both };

  void for_each(HitPlan::Kind kind, Strands strands, std::string_view text, Span lines, Found found);
  void find(HitPlan::Kind kind, Strands strands, std::string_view text, Span lines, std::vector<Hit>& hits);
  std::optional<Span> inner_part(std::string_view text, const Fragment& fragment);
  std::optional<Span> outermost_cuts(std::string_view text, Span zone, Strands strands);

  const HitPlan& plan_;
  Strands strands_;  // that are searched
  engine::Matcher matcher_;
  engine::OccurrenceFinder occurrences_;
  std::string other_strand_;
  std::vector<Hit> probed_;
};

}  // namespace kleene::records
