// Rules out whole blocks, for less than a filter takes to mark them. It probes for one keyword. The list may have
// others that all hold one byte which most texts lack: the rare third cases of a caseless word's letters all start with
// one byte past ASCII, and the spellings of a line end all have a CR, but for one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>

#include "literal/keyword_list.h"
#include "simd/block_reader.h"

namespace kleene::literal {

class Screen {
 public:
  // One thread's record. A screen that keeps letting blocks through is tried less and less often.
  struct Backoff {
    std::uint8_t pause = 2;  // blocks until the next try
    std::uint8_t next_pause = 0;
  };

  static std::optional<Screen> of(const KeywordList& list);

  [[nodiscard]] std::uint32_t probed_keyword() const { return probed_keyword_; }
  [[nodiscard]] const simd::Probes& probes() const { return probes_; }

  // True only if no keyword starts in the block. `probes` are any of the probed keyword.
  bool rules_out(const simd::Kernels& kernels, const simd::Probes& probes, const simd::BlockReader& block,
                 Backoff& backoff) const {
    if (backoff.pause > 0) {
      --backoff.pause;
      return false;
    }
    const Byte* const overhang = block.bytes() + 64 * block.words();
    const bool ends_near_lone_byte = lone_byte_ == '\r' && std::memchr(overhang, lone_byte_, simd::overhang) != nullptr;
    if (!ends_near_lone_byte && !kernels.screen(probes, lone_byte_, block.bytes(), block.words())) {
      backoff.next_pause /= 2;
      return true;
    }
    backoff.pause = backoff.next_pause;
    backoff.next_pause = static_cast<std::uint8_t>(std::min(2 * backoff.next_pause + 1, 63));
    return false;
  }

  // False only if no keyword starts in the block but the probed one.
  [[nodiscard]] bool may_have_others(const simd::BlockReader& block) const {
    return std::memchr(block.bytes(), lone_byte_, 64 * block.words() + simd::overhang) != nullptr;
  }

 private:
  Screen(const KeywordList& list, std::uint32_t probed_keyword, Byte lone_byte);

  std::uint32_t probed_keyword_;
  simd::Probes probes_;
  Byte lone_byte_;
};

}  // namespace kleene::literal
