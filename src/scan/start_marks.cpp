#include "scan/start_marks.h"

#include <bit>
#include <cassert>

namespace kleene::scan {

void StartMarks::mark(automata::LazyDfa& backward, std::string_view text, Span stretch) {
  using automata::LazyDfa;
  const automata::Alphabet& alphabet = backward.alphabet();
  stretch_ = stretch;
  bits_.assign(stretch.size() / 64 + 1, 0);
  LazyDfa::State state = backward.start(alphabet.context(alphabet.read(text, stretch.end).symbol));
  for (std::size_t at = stretch.end;;) {
    const auto [symbol, length] = alphabet.read_before(text, at);
    const LazyDfa::Entry entry = backward.advance(state, symbol);
    const std::size_t index = at - stretch.begin;
    if ((entry & LazyDfa::matched) != 0) bits_[index / 64] |= std::uint64_t{1} << index % 64;
    if (length == 0 || length > index) return;
    state = entry & LazyDfa::state_mask;
    at -= length;
  }
}

std::size_t StartMarks::next(std::size_t from) const {
  assert(are_known() && from >= stretch_.begin);
  if (from > stretch_.end) return none;
  std::size_t word = (from - stretch_.begin) / 64;
  std::uint64_t bits = bits_[word] & UINT64_MAX << (from - stretch_.begin) % 64;
  while (bits == 0) {
    if (++word == bits_.size()) return none;
    bits = bits_[word];
  }
  return stretch_.begin + 64 * word + static_cast<std::size_t>(std::countr_zero(bits));
}

}  // namespace kleene::scan
