#include "records/hit_finder.h"

#include <algorithm>
#include <cassert>
#include <tuple>

#include "base/ascii.h"

namespace kleene::records {
namespace {

// Cuts are sought among so many letters. That is under 1% of a chunk, and longer than nearly all of a genome's repeats.
constexpr std::size_t cut_zone_size = 1024;

// The match on the forward strand that begins before a position and ends after it; else the empty span there.
Span match_around(std::span<const Hit> hits, std::size_t at) {
  auto hit = std::ranges::partition_point(hits, [&](const Hit& each) { return each.span.begin < at; });
  while (hit != hits.begin()) {
    --hit;
    if (!hit->is_reverse) return hit->span.end > at ? hit->span : Span{at, at};
  }
  return {at, at};
}

}  // namespace

HitFinder::HitFinder(const HitPlan& plan)
    : plan_(plan),
      strands_(plan.options.both_strands ? Strands::both : Strands::forward),
      matcher_(plan.pattern),
      occurrences_(plan.pattern, plan.motifs.rules, plan.reach) {}

void HitFinder::find(std::string_view text, Span lines, std::vector<Hit>& hits) {
  find(plan_.kind, strands_, text, lines, hits);
}

void HitFinder::for_each_match(std::string_view letters, Found found) {
  assert(plan_.kind == HitPlan::Kind::matches);
  for_each(plan_.kind, strands_, letters, {0, letters.size()}, found);
}

// The forward strand's come first.
void HitFinder::for_each(HitPlan::Kind kind, Strands strands, std::string_view text, Span lines, Found found) {
  const auto find_on = [&](std::string_view letters, bool is_reverse) {
    const auto add = [&](std::uint32_t motif, Span hit) {
      const std::size_t begin = is_reverse ? lines.end - hit.end : lines.begin + hit.begin;
      found({{begin, begin + hit.size()}, motif, is_reverse});
    };
    if (kind == HitPlan::Kind::occurrences) return occurrences_.find(letters, add);
    matcher_.find_all(letters, [&](Span match) {
      add(0, match);
      return true;
    });
  };
  if (strands != Strands::reverse) find_on(lines.in(text), false);
  if (strands == Strands::forward) return;
  other_strand_.clear();
  append_reverse_complement(lines.in(text), plan_.rna, other_strand_);
  find_on(other_strand_, true);
  // Else each worker could come to hold a chromosome.
  constexpr std::size_t most_kept_for_reuse = 8 << 20;
  if (other_strand_.size() > most_kept_for_reuse) std::string().swap(other_strand_);
}

void HitFinder::find(HitPlan::Kind kind, Strands strands, std::string_view text, Span lines, std::vector<Hit>& hits) {
  hits.clear();
  for_each(kind, strands, text, lines, [&](const Hit& hit) { hits.push_back(hit); });
  const auto is_earlier = [](const Hit& left, const Hit& right) {
    return std::tie(left.span.begin, left.motif, left.is_reverse) <
           std::tie(right.span.begin, right.motif, right.is_reverse);
  };
  if (kind == HitPlan::Kind::occurrences) return std::sort(hits.begin(), hits.end(), is_earlier);
  const auto reverse_hits = std::ranges::partition_point(hits, [](const Hit& hit) { return !hit.is_reverse; });
  std::reverse(reverse_hits, hits.end());
  std::inplace_merge(hits.begin(), reverse_hits, hits.end(), is_earlier);
}

void HitFinder::find(Fragments& fragments, std::vector<Hit>& hits) {
  std::optional<Span> lines;
  for (Fragment& fragment : fragments.list) {
    fragment.inner_part = inner_part(fragments.letters, fragment);
    if (fragment.inner_part) lines = {lines ? lines->begin : fragment.letters.begin, fragment.letters.end};
  }
  find(fragments.letters, lines.value_or(Span()), hits);
}

std::optional<Span> HitFinder::inner_part(std::string_view text, const Fragment& fragment) {
  const Span letters = fragment.letters;
  if (fragment.is_whole) return letters;
  if (letters.size() / 2 < plan_.margin) return std::nullopt;
  Span inner{letters.begin + plan_.margin, letters.end - plan_.margin};
  if (plan_.kind == HitPlan::Kind::matches) {
    const std::size_t zone_size = std::min(cut_zone_size, inner.size());
    const std::optional<Span> late = outermost_cuts(text, {inner.end - zone_size, inner.end}, strands_);
    if (!late) return std::nullopt;
    const std::optional<Span> early =
        fragment.starts ? late : outermost_cuts(text, {inner.begin, inner.begin + zone_size}, strands_);
    if (!early || early->begin > late->end) return std::nullopt;
    inner = {early->begin, late->end};
  }
  if (fragment.starts) inner.begin = letters.begin;
  return inner;
}

// The first cut and the last in a zone, which includes its end. The record has a margin of letters on each side of it.
std::optional<Span> HitFinder::outermost_cuts(std::string_view text, Span zone, Strands strands) {
  assert(plan_.margin <= zone.begin && zone.begin <= zone.end && zone.end + plan_.margin <= text.size());
  const Span window{zone.begin - plan_.margin, zone.end + plan_.margin};
  find(HitPlan::Kind::occurrences, strands, text, window, probed_);
  // How far a match can stick out of an occurrence.
  std::size_t overhang = 0;
  if (!plan_.occurrences_hold_matches) {
    overhang = ascii::is_ascii_text(window.in(text)) ? plan_.reach / Reach::bytes_per_character : plan_.reach;
  }

  std::optional<Span> cuts;
  std::size_t clear_from = zone.begin;
  const auto note_clear_until = [&](std::size_t end) {
    if (clear_from <= end) cuts = {cuts ? cuts->begin : clear_from, end};
  };
  for (const Hit& hit : probed_) {
    if (hit.span.begin >= overhang) note_clear_until(std::min(hit.span.begin - overhang, zone.end));
    clear_from = std::max(clear_from, hit.span.end + overhang);
  }
  note_clear_until(zone.end);
  return cuts;
}

std::optional<HitFinder::Stop> HitFinder::last_stop(std::string_view letters, std::size_t from) {
  const std::size_t end = letters.size() - plan_.margin;
  if (plan_.kind == HitPlan::Kind::occurrences) return Stop{end, true};
  const Span zone{std::max({from, plan_.margin, end - std::min(end, cut_zone_size)}), end};
  if (const std::optional<Span> cuts = outermost_cuts(letters, zone, strands_)) return Stop{cuts->end, true};
  if (!plan_.can_resume) return std::nullopt;
  if (strands_ == Strands::forward) return Stop{end, false};
  // The other strand reads from the record's end, so without a cut its matches depend on letters that are yet to come.
  if (const std::optional<Span> cuts = outermost_cuts(letters, zone, Strands::reverse)) return Stop{cuts->end, false};
  return std::nullopt;
}

// The start of a match will do, unless an assertion takes it for the start of the record. So each guess is tried.
std::size_t HitFinder::resume_point(std::string_view letters, std::size_t stop, std::span<const Hit> hits) {
  constexpr std::size_t max_guesses = 16;
  const std::size_t wanted_end = match_around(hits, stop).end;
  const std::size_t latest = match_around(hits, stop - plan_.margin).begin;
  for (std::size_t from = latest; from > 0 && latest - from < max_guesses; --from) {
    find(HitPlan::Kind::matches, Strands::forward, letters, {from, stop + plan_.margin}, probed_);
    if (match_around(probed_, stop).end == wanted_end) return from;
  }
  return 0;
}

}  // namespace kleene::records
