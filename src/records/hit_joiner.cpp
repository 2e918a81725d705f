#include "records/hit_joiner.h"

#include <algorithm>
#include <cassert>
#include <optional>

namespace kleene::records {
namespace {

std::span<const Hit> hits_beginning_in(std::span<const Hit> hits, Span starts) {
  const auto first_from = [&](std::size_t at) {
    return std::ranges::partition_point(hits, [&](const Hit& hit) { return hit.span.begin < at; });
  };
  return {first_from(starts.begin), first_from(starts.end)};
}

}  // namespace

void HitJoiner::take(const search::Chunk& chunk, const Fragments& fragments, std::span<const Hit> all_hits,
                     const Fragment& fragment, HitFinder& finder, Give give) {
  const std::optional<Span> inner = fragment.inner_part;
  assert(!fragment.starts || record_size() == 0);
  has_unsettled_ = !fragment.is_whole;
  if (!inner) {
    keep(chunk, fragments, fragment.letters);
    return settle_most(finder, give);
  }

  const std::uint64_t position = record_size();  // of the fragment
  if (!fragment.starts) {
    keep(chunk, fragments, {fragment.letters.begin, inner->begin + margin_});
    search_kept(finder);
    give_before(kept_.size() - margin_, give);
  }
  if (const std::span<const Hit> hits = hits_beginning_in(all_hits, *inner); !hits.empty()) {
    give({.hits = hits,
          .letters = fragments.letters,
          .position = position + (hits.front().span.begin - fragment.letters.begin),
          .places = fragments.places,
          .offset = chunk.offset,
          .line = chunk.first_line});
  }
  if (fragment.is_whole) return;

  clear();
  const Span rest{inner->end - margin_, fragment.letters.end};
  keep(chunk, fragments, rest);
  kept_from_ = position + (rest.begin - fragment.letters.begin);
  settled_ = margin_;
  has_unsettled_ = true;
}

void HitJoiner::close(HitFinder& finder, Give give) {
  if (has_unsettled_) {
    search_kept(finder);
    give_before(kept_.size(), give);
  }
  clear();
}

void HitJoiner::clear() {
  kept_.clear();
  kept_places_.clear();
  kept_from_ = 0;
  settled_ = 0;
  left_over_ = 0;
  has_unsettled_ = false;
}

void HitJoiner::keep(const search::Chunk& chunk, const Fragments& fragments, Span letters) {
  if (letters.empty()) return;
  for (const LetterPlace& run : places_of(fragments.places, letters)) {
    const LetterPlace place = run.advanced_to(std::max(run.letter, letters.begin));
    kept_places_.push_back(
        {kept_.size() + (place.letter - letters.begin), chunk.offset + place.offset, chunk.first_line + place.line});
  }
  kept_ += letters.in(fragments.letters);
}

// It waits until the letters have doubled, so that none is searched more than a few times.
void HitJoiner::settle_most(HitFinder& finder, Give give) {
  if (kept_.size() / 4 <= margin_ || kept_.size() / 2 < left_over_) return;
  const std::optional<HitFinder::Stop> stop = finder.last_stop(kept_, settled_);
  if (!stop) return;
  search_kept(finder);
  const std::size_t needed_from = stop->is_cut ? stop->at - margin_ : finder.resume_point(kept_, stop->at, kept_hits_);
  give_before(stop->at, give);
  forget_before(needed_from);
  left_over_ = kept_.size();
}

void HitJoiner::give_before(std::size_t end, Give give) {
  assert(settled_ <= end && end <= kept_.size());
  if (const std::span<const Hit> hits = hits_beginning_in(kept_hits_, {settled_, end}); !hits.empty()) {
    give({.hits = hits,
          .letters = kept_,
          .position = kept_from_ + hits.front().span.begin,
          .places = kept_places_,
          .owner = &kept_hits_});
  }
  settled_ = end;
}

void HitJoiner::forget_before(std::size_t begin) {
  assert(begin <= settled_ && begin < kept_.size());
  const std::span<const LetterPlace> wanted = places_of(kept_places_, {begin, kept_.size()});
  kept_places_.erase(kept_places_.begin(), kept_places_.end() - std::ssize(wanted));
  for (LetterPlace& place : kept_places_) {
    place = place.advanced_to(std::max(place.letter, begin));
    place.letter -= begin;
  }
  kept_.erase(0, begin);
  kept_from_ += begin;
  settled_ -= begin;
}

}  // namespace kleene::records
