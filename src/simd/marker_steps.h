// The interpreter of marker programs. Each instruction set's file includes it and has the compiler vectorize it, so
// everything here has internal linkage.
#pragma once

#include "simd/kernels.h"

namespace kleene::simd {

static inline std::uint64_t summarize(const std::uint64_t* marks, std::size_t words) {
  std::uint64_t any = 0;
  for (std::size_t i = 0; i < words; ++i) any |= marks[i];
  if (any == 0) return 0;
  std::uint64_t summary = 0;
  for (std::size_t i = 0; i < words; ++i) summary |= static_cast<std::uint64_t>(marks[i] != 0) << i;
  return summary;
}

// `stay` is all ones if a marker may also remain where it is.
static inline void advance_markers(std::uint64_t* __restrict markers, const std::uint64_t* __restrict members,
                                   std::size_t words, std::uint64_t stay, Byte& carry) {
  alignas(64) std::uint64_t spill[block_words + 8];
  spill[7] = carry;
  for (std::size_t i = 0; i < words; ++i) {
    const std::uint64_t moving = markers[i] & members[i];
    spill[i + 8] = moving >> 63;
    markers[i] = (markers[i] & stay) | moving << 1;
  }
  for (std::size_t i = 0; i < words; ++i) markers[i] |= spill[i + 7];
  carry = static_cast<Byte>(spill[words + 7]);
}

// Adding a run of members to the markers within it carries each one to the run's end, and flips what lies between.
static inline void run_over_members(std::uint64_t* __restrict markers, const std::uint64_t* __restrict members,
                                    std::size_t words, Byte& carry) {
  std::uint64_t carried = carry;
  for (std::size_t i = 0; i < words; ++i) {
    const std::uint64_t sum = (markers[i] & members[i]) + members[i];
    markers[i] |= (sum + carried) ^ members[i];
    carried = static_cast<std::uint64_t>(sum < members[i]) | (static_cast<std::uint64_t>(sum == UINT64_MAX) & carried);
  }
  carry = static_cast<Byte>(carried);
}

static inline void run_marker_step(MarkerStep::Kind kind, std::uint64_t* __restrict target,
                                   const std::uint64_t* __restrict source, std::size_t words, Byte& carry) {
  switch (kind) {
    case MarkerStep::Kind::advance: return advance_markers(target, source, words, 0, carry);
    case MarkerStep::Kind::maybe_advance: return advance_markers(target, source, words, UINT64_MAX, carry);
    case MarkerStep::Kind::run: return run_over_members(target, source, words, carry);
    case MarkerStep::Kind::keep:
      for (std::size_t i = 0; i < words; ++i) target[i] &= source[i];
      return;
    case MarkerStep::Kind::drop:
      for (std::size_t i = 0; i < words; ++i) target[i] &= ~source[i];
      return;
    case MarkerStep::Kind::toggle:
      for (std::size_t i = 0; i < words; ++i) target[i] ^= source[i];
      return;
    case MarkerStep::Kind::merge:
      for (std::size_t i = 0; i < words; ++i) target[i] |= source[i];
      return;
    case MarkerStep::Kind::copy:
      for (std::size_t i = 0; i < words; ++i) target[i] = source[i];
      return;
  }
}

static inline std::uint64_t run_marker_steps(const MarkerStep* steps, std::size_t count, std::size_t words,
                                             BitStream* streams, Byte* carries, std::size_t result) {
  for (std::size_t i = 0; i < count; ++i) {
    std::uint64_t* target = streams[steps[i].target].words.data();
    const std::uint64_t* source = streams[steps[i].source].words.data();
    // A constant length unrolls into straight vector code.
    if (words == block_words) {
      run_marker_step(steps[i].kind, target, source, block_words, carries[i]);
    } else {
      run_marker_step(steps[i].kind, target, source, words, carries[i]);
    }
  }
  return summarize(streams[result].words.data(), words);
}

}  // namespace kleene::simd
