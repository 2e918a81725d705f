#include "records/marked_stretch.h"

#include <bit>
#include <cassert>
#include <utility>

namespace kleene::records {
namespace {

constexpr std::uint64_t marks_of_forward_strand = 0x5555'5555'5555'5555;

void set_mark(std::vector<std::uint64_t>& marks, std::size_t letter, bool is_reverse) {
  const std::size_t bit = 2 * letter + (is_reverse ? 1 : 0);
  marks[bit / 64] |= std::uint64_t{1} << bit % 64;
}

// The first of some bits that is set, and is one of those `wanted` in each word. If none is, one at their end or later.
std::size_t first_mark(const std::vector<std::uint64_t>& marks, Span bits, std::uint64_t wanted) {
  for (std::size_t bit = bits.begin; bit < bits.end; bit = (bit | 63) + 1) {
    const std::uint64_t rest = (marks[bit / 64] & wanted) >> bit % 64;
    if (rest != 0) return bit + static_cast<std::size_t>(std::countr_zero(rest));
  }
  return bits.end;
}

}  // namespace

MarkedStretch::MarkedStretch(std::string letters, std::vector<LetterPlace> places, HitFinder& finder)
    : letters_(std::move(letters)),
      places_(std::move(places)),
      firsts_(letters_.size() / 32 + 1),
      lasts_(firsts_.size()) {
  finder.for_each_match(letters_, [&](const Hit& hit) {
    assert(!hit.span.empty());
    set_mark(firsts_, hit.span.begin, hit.is_reverse);
    set_mark(lasts_, hit.span.end - 1, hit.is_reverse);
  });
}

// The matches of one strand do not overlap, so each ends at the next last letter of its strand.
void MarkedStretch::list(Span starts, std::vector<Hit>& hits) const {
  assert(starts.end <= letters_.size());
  hits.clear();
  for (Span bits{2 * starts.begin, 2 * starts.end};;) {
    const std::size_t first = first_mark(firsts_, bits, UINT64_MAX);
    if (first >= bits.end) return;
    const std::size_t last = first_mark(lasts_, {first, 2 * letters_.size()}, marks_of_forward_strand << first % 2);
    hits.push_back({{first / 2, last / 2 + 1}, 0, first % 2 != 0});
    bits.begin = first + 1;
  }
}

}  // namespace kleene::records
