#include "automata/utf8_graph.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "base/utf8.h"

namespace kleene::automata {
namespace {

class Utf8GraphBuilder {
 public:
  explicit Utf8GraphBuilder(const CharSet& chars) : chars_(chars) { graph_.accepting = {false, true}; }

  syntax::Graph build() {
    std::vector<std::uint32_t> targets(0x100, none);
    constexpr std::array<char32_t, 5> first_of_length{0, 0, 0x80, 0x800, 0x10000};
    for (unsigned lead = 0; lead < 0x100; ++lead) {
      const std::uint32_t length = utf8::announced_length(static_cast<unsigned char>(lead));
      if (length == 0) continue;
      const char32_t first = length == 1 ? lead : (lead & 0x7FU >> length) << 6 * (length - 1);
      targets[lead] = state_for(first, length - 1, first_of_length[length]);
    }
    add_edges(0, targets, 0);
    return std::move(graph_);
  }

 private:
  static constexpr std::uint32_t none = UINT32_MAX;
  static constexpr std::uint32_t accept = 1;

  // The state that reads the last `rest` bytes of the characters from `first` on. Those below `least` are overlong.
  std::uint32_t state_for(char32_t first, std::uint32_t rest, char32_t least) {
    const char32_t last = first + (char32_t{1} << 6 * rest) - 1;
    const auto ranges = chars_.ranges();
    const auto range = std::partition_point(ranges.begin(), ranges.end(), [&](CharRange r) { return r.last < first; });
    if (last < least || range == ranges.end() || range->first > last) return none;
    if (rest == 0) return accept;

    const bool whole = first >= least && range->first <= first && range->last >= last;
    std::vector<std::uint32_t> targets(64);
    for (char32_t low = 0; low < 64; ++low) {
      targets[low] = whole && low > 0 ? targets[0] : state_for(first + (low << 6 * (rest - 1)), rest - 1, least);
    }
    if (std::count(targets.begin(), targets.end(), none) == 64) return none;
    const auto [known, added] = states_.try_emplace(targets, static_cast<std::uint32_t>(graph_.accepting.size()));
    if (added) {
      graph_.accepting.push_back(false);
      add_edges(known->second, targets, 0x80);
    }
    return known->second;
  }

  void add_edges(std::uint32_t from, const std::vector<std::uint32_t>& targets, char32_t first_byte) {
    std::map<std::uint32_t, std::vector<CharRange>> bytes_to;
    for (char32_t i = 0; i < targets.size(); ++i) {
      if (targets[i] != none) bytes_to[targets[i]].push_back({first_byte + i, first_byte + i});
    }
    for (auto& [to, ranges] : bytes_to) graph_.edges.push_back({from, CharSet(std::move(ranges)), to});
  }

  const CharSet& chars_;
  syntax::Graph graph_;
  std::map<std::vector<std::uint32_t>, std::uint32_t> states_;
};

}  // namespace

syntax::Graph utf8_graph(const CharSet& chars) {
  const CharSet encodable = chars & CharSet::all_chars();
  return Utf8GraphBuilder(encodable).build();
}

}  // namespace kleene::automata
