#include "records/hit_joiner.h"

#include <algorithm>
#include <cassert>
#include <optional>
#include <utility>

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
    settle(kept_.size() - margin_, finder, give);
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
  if (has_unsettled_) settle(kept_.size(), finder, give);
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
  std::size_t needed_from = stop->at - margin_;
  if (kind_ == HitPlan::Kind::occurrences) {
    give_occurrences(stop->at, finder, give);
    keep_from(needed_from, kept_, {});
  } else {
    const std::shared_ptr<const MarkedStretch> stretch = give_matches(stop->at, finder, give);
    if (!stop->is_cut) {
      stretch->list({needed_from - std::min(needed_from, margin_), stop->at}, kept_hits_);
      needed_from = finder.resume_point(stretch->letters(), stop->at, kept_hits_);
    }
    keep_from(needed_from, stretch->letters(), stretch->places());
  }
  settled_ = stop->at - needed_from;
  left_over_ = kept_.size();
}

// Gives the hits that are still due before a position. The kept letters are then of no more use.
void HitJoiner::settle(std::size_t end, HitFinder& finder, Give give) {
  if (kind_ == HitPlan::Kind::occurrences) return give_occurrences(end, finder, give);
  give_matches(end, finder, give);
}

// The kept letters move into the result.
std::shared_ptr<const MarkedStretch> HitJoiner::give_matches(std::size_t end, HitFinder& finder, Give give) {
  constexpr std::size_t letters_in_batch = 4096;
  assert(settled_ <= end && end <= kept_.size());
  auto stretch =
      std::make_shared<const MarkedStretch>(std::exchange(kept_, {}), std::exchange(kept_places_, {}), finder);
  for (std::size_t from = settled_; from < end; from += letters_in_batch) {
    stretch->list({from, std::min(from + letters_in_batch, end)}, kept_hits_);
    if (kept_hits_.empty()) continue;
    give({.hits = kept_hits_,
          .letters = stretch->letters(),
          .position = kept_from_ + kept_hits_.front().span.begin,
          .places = stretch->places(),
          .stretch = stretch});
  }
  return stretch;
}

void HitJoiner::give_occurrences(std::size_t end, HitFinder& finder, Give give) {
  assert(settled_ <= end && end <= kept_.size());
  finder.find(kept_, {0, kept_.size()}, kept_hits_);
  const std::span<const Hit> hits = hits_beginning_in(kept_hits_, {settled_, end});
  if (hits.empty()) return;
  give({.hits = hits,
        .letters = kept_,
        .position = kept_from_ + hits.front().span.begin,
        .places = {},
        .owner = &kept_hits_});
}

// Of the letters that were kept until now, keeps those from a position on.
void HitJoiner::keep_from(std::size_t begin, std::string_view letters, std::span<const LetterPlace> places) {
  assert(begin < letters.size() && kept_places_.empty());
  for (const LetterPlace& run : places_of(places, {begin, letters.size()})) {
    kept_places_.push_back(run.advanced_to(std::max(run.letter, begin)));
    kept_places_.back().letter -= begin;
  }
  kept_ = std::string(letters.substr(begin));
  kept_from_ += begin;
}

}  // namespace kleene::records
