#include "scan/overlap_finder.h"

#include <algorithm>

namespace kleene::scan {

OverlapFinder::OverlapFinder(const automata::Nfa& forward, const automata::Nfa& reversed, bool longest,
                             std::size_t cache_bytes)
    : forward_(forward, longest ? automata::DfaMode::longest : automata::DfaMode::first, cache_bytes),
      backward_(reversed, automata::DfaMode::anywhere, cache_bytes),
      cache_bytes_(cache_bytes) {}

void OverlapFinder::find(std::string_view text, Span stretch, FunctionRef<std::size_t(Span)> visit) {
  // In a shorter stretch, scanning again costs less than remembering.
  constexpr std::size_t long_stretch = 512;
  constexpr std::size_t closest_spacing = 32;  // most matches end before their first checkpoint
  starts_.mark(backward_, text, stretch);
  bytes_read_ += stretch.size();
  forget();
  spacing_ = closest_spacing;
  for (std::size_t begin = starts_.next(stretch.begin); begin != StartMarks::none;) {
    if (passages_.memory() > cache_bytes_ + 4 * stretch.size()) {
      // With the same spacing, each long scan could fill the memory again, and none would profit from another.
      forget();
      spacing_ *= 2;
    }
    const std::size_t end = match_end(text, {begin, stretch.end}, stretch.size() > long_stretch);
    const std::size_t wanted_from = end > begin ? visit({begin, end}) : 0;
    begin = starts_.next(std::max(wanted_from, begin + 1));
  }
}

void OverlapFinder::forget() {
  if (last_ends_.empty()) return;
  passages_ = {};
  last_ends_.clear();
}

// The end of the match that begins where `rest` does, or that position if there is none.
std::size_t OverlapFinder::match_end(std::string_view text, Span rest, bool remembers) {
  using automata::LazyDfa;
  const automata::Alphabet& alphabet = forward_.alphabet();
  LazyDfa::State state = forward_.start(alphabet.context(alphabet.read_before(text, rest.begin).symbol));
  std::size_t checkpoint = remembers ? (rest.begin & ~(spacing_ - 1)) + 2 * spacing_ : SIZE_MAX;
  std::size_t end = rest.begin;
  std::size_t at = rest.begin;
  while (true) {
    const auto [symbol, length] = alphabet.read(text, at);
    const LazyDfa::Entry entry = forward_.advance(state, symbol);
    if ((entry & LazyDfa::matched) != 0) end = at;
    if ((entry & LazyDfa::dead) != 0 || at + length > rest.end) break;
    state = entry & LazyDfa::state_mask;
    at += length;
    if (at < checkpoint) continue;

    checkpoint += spacing_;
    const auto threads = forward_.nfa_states(state);
    key_ = {static_cast<std::uint32_t>(at), static_cast<std::uint32_t>(std::uint64_t{at} >> 32)};
    key_.insert(key_.end(), threads.begin(), threads.end());
    const auto [passage, is_new] = passages_.intern(key_);
    if (is_new) continue;
    if (last_ends_[passage] >= at) end = last_ends_[passage];
    break;
  }
  bytes_read_ += at - rest.begin;
  last_ends_.resize(passages_.size(), end);
  return end;
}

}  // namespace kleene::scan
