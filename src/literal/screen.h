// Rules out whole blocks, for less than a filter takes to mark them. It serves one keyword, and with it any others that
// all start with one byte past ASCII, as the rare third cases of a caseless word's letters do.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "literal/keyword_list.h"
#include "simd/block_reader.h"

namespace kleene::literal {

class Screen {
 public:
  // One thread's record. A screen that keeps letting blocks through is tried less and less often.
  struct Luck {
    std::uint8_t pause = 2;  // blocks until the next try
    std::uint8_t next_pause = 0;
  };

  static std::optional<Screen> of(const KeywordList& list);

  // True only if no keyword starts in the block.
  bool rules_out(const simd::Kernels& kernels, const simd::BlockReader& block, Luck& luck) const {
    if (luck.pause > 0) {
      --luck.pause;
      return false;
    }
    if (!kernels.screen(probes_, stray_, block.bytes(), block.words())) {
      luck.next_pause /= 2;
      return true;
    }
    luck.pause = luck.next_pause;
    luck.next_pause = static_cast<std::uint8_t>(std::min(2 * luck.next_pause + 1, 63));
    return false;
  }

 private:
  Screen(const simd::Probes& probes, Byte stray) : probes_(probes), stray_(stray) {}

  simd::Probes probes_;
  Byte stray_;
};

}  // namespace kleene::literal
