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

#if defined(__AVX512F__)
using Words = std::uint64_t __attribute__((vector_size(64), may_alias));
static inline Words preceding(Words before, Words words) {
  return __builtin_shufflevector(before, words, 7, 8, 9, 10, 11, 12, 13, 14);
}
#elif defined(__AVX2__)
using Words = std::uint64_t __attribute__((vector_size(32), may_alias));
static inline Words preceding(Words before, Words words) { return __builtin_shufflevector(before, words, 3, 4, 5, 6); }
#else
using Words = std::uint64_t __attribute__((vector_size(16), may_alias));
static inline Words preceding(Words before, Words words) { return __builtin_shufflevector(before, words, 1, 2); }
#endif

// With `MayStay`, a marker also remains where it is. The last vector may reach past `words`, within its stream.
template <bool MayStay>
[[gnu::always_inline]] static inline void advance_markers(std::uint64_t* markers, const std::uint64_t* members,
                                                          std::size_t words, Byte& carry) {
  Words spilled = Words{} + carry;
  carry = static_cast<Byte>((markers[words - 1] & members[words - 1]) >> 63);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < words; i += sizeof(Words) / 8) {
    Words& here = *reinterpret_cast<Words*>(markers + i);
    const Words moving = here & *reinterpret_cast<const Words*>(members + i);
    const Words moved = moving << 1 | preceding(spilled, moving >> 63);
    here = MayStay ? here | moved : moved;
    spilled = moving >> 63;
  }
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

[[gnu::always_inline]] static inline void run_marker_step(MarkerStep::Kind kind, std::uint64_t* __restrict target,
                                                          const std::uint64_t* __restrict source, std::size_t words,
                                                          Byte& carry) {
  switch (kind) {
    case MarkerStep::Kind::advance: return advance_markers<false>(target, source, words, carry);
    case MarkerStep::Kind::maybe_advance: return advance_markers<true>(target, source, words, carry);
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
