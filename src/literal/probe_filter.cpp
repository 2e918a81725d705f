#include "literal/probe_filter.h"

#include <algorithm>
#include <vector>

namespace kleene::literal {

simd::Probes rarest_probes(const KeywordList& list, std::uint32_t id) {
  simd::Probes probes;
  const std::string_view keyword = list[id].substr(0, simd::overhang);
  std::vector<double> frequencies;
  for (std::size_t at = 0; at < keyword.size(); ++at) frequencies.push_back(list.frequency(id, at));
  for (std::size_t probe = 0; probe < probes.offsets.size(); ++probe) {
    const auto best =
        static_cast<std::size_t>(std::min_element(frequencies.begin(), frequencies.end()) - frequencies.begin());
    probes.offsets[probe] = static_cast<Byte>(best);
    probes.masks[probe] = list.mask(id, best);
    probes.values[probe] = static_cast<Byte>(keyword[best]);
    // A neighbour, or the same byte again, tends to come along with it, and so tells less.
    for (std::size_t at = 0; at < keyword.size(); ++at) {
      if (at + 1 == best || at == best + 1 || keyword[at] == keyword[best]) frequencies[at] *= 2.5;
    }
    frequencies[best] = 1000;
  }
  return probes;
}

std::string ProbeFilter::describe() const {
  const auto offset = [&](std::size_t probe) { return std::to_string(probes_.offsets[probe]); };
  return "rare-byte probes at offsets " + offset(0) + ", " + offset(1) + " and " + offset(2);
}

}  // namespace kleene::literal
