// The kernels over Highway's vectors. This file is compiled once for each instruction set, with KLEENE_KERNELS naming
// its table. It calls no inline function that another file might share: the linker could pick this copy of it.

#include <hwy/highway.h>

#include "simd/kernels.h"
#include "simd/marker_steps.h"

HWY_BEFORE_NAMESPACE();
namespace kleene::simd {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<Byte>;
using Vector = hn::Vec<Tag>;
constexpr Tag tag;
constexpr std::size_t lanes = hn::MaxLanes(tag);

template <typename Mask>
HWY_INLINE std::uint64_t bits_of(Mask mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(tag, mask, reinterpret_cast<Byte*>(&bits));
  return bits;
}

template <typename Test>
HWY_INLINE std::uint64_t word_where(const Byte* text, Test test) {
  std::uint64_t word = 0;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 64; i += lanes) word |= bits_of(test(text + i)) << i;
  return word;
}

HWY_INLINE std::uint64_t summarize_block(const std::uint64_t* marks) {
  constexpr hn::ScalableTag<std::uint64_t> wide;
  std::uint64_t empty = 0;
#pragma GCC unroll 16
  for (std::size_t word = 0; word < block_words; word += lanes / 8) {
    Byte bits[8];
    hn::StoreMaskBits(wide, hn::Eq(hn::LoadU(wide, marks + word), hn::Zero(wide)), bits);
    empty |= std::uint64_t{bits[0]} << word;
  }
  return ~empty;
}

template <typename Test>
HWY_INLINE std::uint64_t mark_where(const Byte* text, std::size_t words, std::uint64_t* marks, Test test) {
  // Narrow vectors' bits are joined into words more cheaply by storing them.
  if (lanes < 64 && words == block_words) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < block_bytes; at += lanes) {
      hn::StoreMaskBits(tag, test(text + at), reinterpret_cast<Byte*>(marks) + at / 8);
    }
    return summarize_block(marks);
  }
  std::uint64_t summary = 0;
  for (std::size_t word = 0; word < words; ++word) {
    const std::uint64_t found = word_where(text + 64 * word, test);
    marks[word] = found;
    summary |= static_cast<std::uint64_t>(found != 0) << word;
  }
  return summary;
}

HWY_INLINE Vector table_of(const std::array<Byte, 16>& entries) { return hn::LoadDup128(tag, entries.data()); }
HWY_INLINE Vector low_nibbles(Vector bytes) { return hn::And(bytes, hn::Set(tag, 0x0F)); }
HWY_INLINE Vector high_nibbles(Vector bytes) { return hn::ShiftRight<4>(bytes); }

// For each ASCII byte, the bit that stands for its high nibble in an AsciiSet.
HWY_INLINE Vector row_bits(Vector bytes) {
  alignas(16) static constexpr std::array<Byte, 16> bits{1, 2, 4, 8, 16, 32, 64, 128};
  return hn::TableLookupBytes(table_of(bits), high_nibbles(bytes));
}

HWY_INLINE auto is_member(Vector rows, Vector bytes) {
  return hn::Ne(hn::And(hn::TableLookupBytes(rows, low_nibbles(bytes)), row_bits(bytes)), hn::Zero(tag));
}

HWY_INLINE auto is_high(Vector bytes) { return hn::TestBit(bytes, hn::Set(tag, 0x80)); }

std::size_t vector_count_byte(const Byte* text, std::size_t size, Byte byte) {
  const Vector wanted = hn::Set(tag, byte);
  const auto in_word = [&](const Byte* word) {
    return word_where(word, [&](const Byte* at) { return hn::Eq(hn::LoadU(tag, at), wanted); });
  };
  std::size_t count = 0;
  if (size < 64) {
    for (std::size_t at = 0; at < size; ++at) count += static_cast<std::size_t>(text[at] == byte);
    return count;
  }
  std::size_t at = 0;
  // With narrow vectors, a long text is counted more cheaply in the lanes, which hold up to 255.
  for (constexpr std::size_t stretch = 64 * lanes; lanes < 64 && at + stretch < size; at += stretch) {
    Vector counts = hn::Zero(tag);
#pragma GCC unroll 8
    for (const Byte* next = text + at; next < text + at + stretch; next += lanes) {
      counts = hn::Sub(counts, hn::VecFromMask(tag, hn::Eq(hn::LoadU(tag, next), wanted)));
    }
    count += hn::GetLane(hn::SumOfLanes(hn::ScalableTag<std::uint64_t>(), hn::SumsOf8(counts)));
  }
  for (; at + 256 < size; at += 256) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 256; i += 64) count += hwy::PopCount(in_word(text + at + i));
  }
  // The rest takes no branch, since the gaps between printed lines have all lengths. A word that would reach past the
  // end is moved back, and loses as many bits.
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 256; i += 64) {
    const std::size_t from = HWY_MIN(at + i, size - 64);
    const std::size_t lost = at + i - from;
    count += hwy::PopCount(in_word(text + from) >> lost % 64 & (0 - static_cast<std::uint64_t>(lost < 64)));
  }
  return count;
}

std::size_t vector_ascii_prefix(const Byte* text, std::size_t size) {
  std::size_t at = 0;
  for (; at + 256 <= size; at += 256) {
    Vector all = hn::Zero(tag);
    for (std::size_t i = 0; i < 256; i += lanes) all = hn::Or(all, hn::LoadU(tag, text + at + i));
    if (!hn::AllFalse(tag, is_high(all))) return at;
  }
  Byte rest = 0;
  for (std::size_t i = at; i < size; ++i) rest |= text[i];
  return rest < 0x80 ? size : at;
}

bool vector_has_pair(const Byte* text, std::size_t size, Byte first, Byte second) {
  if (size <= lanes) {
    bool found = false;
    for (std::size_t at = 1; at < size; ++at) found |= text[at - 1] == first && text[at] == second;
    return found;
  }
  const Vector firsts = hn::Set(tag, first);
  const Vector seconds = hn::Set(tag, second);
  const auto difference = [&](const Byte* at) {
    return hn::Or(hn::Xor(hn::LoadU(tag, at), firsts), hn::Xor(hn::LoadU(tag, at + 1), seconds));
  };
  const std::size_t last = size - lanes - 1;
  Vector least = difference(text + last);
#pragma GCC unroll 4
  for (std::size_t at = 0; at < last; at += lanes) least = hn::Min(least, difference(text + at));
  return !hn::AllFalse(tag, hn::Eq(least, hn::Zero(tag)));
}

// A function of a position that gives 0 in the lanes where the probes hold.
HWY_INLINE auto probes_difference(const Probes& probes) {
  const auto probe = [&](std::size_t i) {
    return [offset = probes.offsets[i], mask = hn::Set(tag, probes.masks[i]), value = hn::Set(tag, probes.values[i])](
               const Byte* at) { return hn::Xor(hn::Or(hn::LoadU(tag, at + offset), mask), value); };
  };
  return [first = probe(0), second = probe(1), third = probe(2)](const Byte* at) {
    return hn::Or3(first(at), second(at), third(at));
  };
}

// A load that crosses a cache line costs double. So the positions are taken in words of which the bytes at
// `aligned_offset` fill one line, with an overlapping word at either end.
template <typename Difference>
HWY_INLINE bool is_ever_zero(const Byte* text, std::size_t words, std::size_t aligned_offset, Difference difference) {
  if (words == 0) return false;
  const auto in_word = [&](const Byte* word) {
    Vector least = difference(word);
#pragma GCC unroll 4
    for (std::size_t i = lanes; i < 64; i += lanes) least = hn::Min(least, difference(word + i));
    return least;
  };
  const Byte* const last = text + 64 * (words - 1);
  Vector least = hn::Min(in_word(text), in_word(last));
  const std::size_t skew = 64 - reinterpret_cast<std::uintptr_t>(text + aligned_offset) % 64;
#pragma GCC unroll 4
  for (const Byte* word = text + skew; word < last; word += 64) least = hn::Min(least, in_word(word));
  return !hn::AllFalse(tag, hn::Eq(least, hn::Zero(tag)));
}

bool vector_screen(const Probes& probes, Byte lone_byte, const Byte* text, std::size_t words) {
  const auto difference = probes_difference(probes);
  if (lone_byte == 0) return is_ever_zero(text, words, probes.offsets[0], difference);
  const Vector lone_bytes = hn::Set(tag, lone_byte);
  return is_ever_zero(text, words, 0,
                      [&](const Byte* at) { return hn::Min(difference(at), hn::Xor(hn::LoadU(tag, at), lone_bytes)); });
}

std::uint64_t vector_mark_probes(const Probes& probes, const Byte* text, std::size_t words, std::uint64_t* marks) {
  const auto difference = probes_difference(probes);
  return mark_where(text, words, marks, [&](const Byte* at) { return hn::Eq(difference(at), hn::Zero(tag)); });
}

std::uint64_t vector_mark_buckets(const NibbleBuckets& buckets, const Byte* text, std::size_t words,
                                  std::uint64_t* marks) {
  const auto probe = [&](std::size_t i) {
    return [offset = i * buckets.spacing, low = table_of(buckets.low[i]),
            high = table_of(buckets.high[i])](const Byte* at) {
      const Vector bytes = hn::LoadU(tag, at + offset);
      return hn::And(hn::TableLookupBytes(low, low_nibbles(bytes)), hn::TableLookupBytes(high, high_nibbles(bytes)));
    };
  };
  const auto first = probe(0);
  const auto second = probe(1);
  const auto third = probe(2);
  const auto three = [&](const Byte* at) { return hn::And(hn::And(first(at), second(at)), third(at)); };
  if (buckets.probe_count == 3) {
    return mark_where(text, words, marks, [&](const Byte* at) { return hn::Ne(three(at), hn::Zero(tag)); });
  }
  const auto fourth = probe(3);
  return mark_where(text, words, marks,
                    [&](const Byte* at) { return hn::Ne(hn::And(three(at), fourth(at)), hn::Zero(tag)); });
}

std::uint64_t vector_members(const AsciiSet& set, const Byte* text) {
  const Vector rows = table_of(set.rows);
  return word_where(text, [&](const Byte* at) { return is_member(rows, hn::LoadU(tag, at)); });
}

// For each byte, the numbers of its set bits, and then zeros.
struct BitNumbers {
  alignas(16) std::uint16_t of[256][8];
};
constexpr BitNumbers bit_numbers = [] {
  BitNumbers numbers{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    std::size_t count = 0;
    for (std::uint16_t bit = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) != 0) numbers.of[byte][count++] = bit;
    }
  }
  return numbers;
}();

// It writes more positions than there are, since a branch for each would be mispredicted.
std::size_t vector_list_marks(const std::uint64_t* marks, std::size_t words, std::size_t limit,
                              std::uint16_t* positions) {
  std::size_t count = 0;
  for (std::size_t word = 0; word < words; ++word) count += hwy::PopCount(marks[word]);
  if (count == 0 || count > limit) return count;
  std::uint64_t summary = words == block_words ? summarize_block(marks) : summarize(marks, words);
  const bool is_sparse = 2 * count <= 3 * hwy::PopCount(summary);
  for (; summary != 0; summary &= summary - 1) {
    const std::size_t word = hwy::Num0BitsBelowLS1Bit_Nonzero64(summary);
    std::uint64_t bits = marks[word];
    if (is_sparse) {
      std::uint16_t* out = positions;
      positions += hwy::PopCount(bits);
      do {
        for (std::size_t i = 0; i < 3; ++i, bits &= bits - 1) {
          *out++ = static_cast<std::uint16_t>(64 * word + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits | 1ULL << 63));
        }
      } while (bits != 0);
      continue;
    }
    constexpr hn::Full128<std::uint16_t> eight;
    auto base = hn::Set(eight, static_cast<std::uint16_t>(64 * word));
#pragma GCC unroll 8
    for (std::size_t i = 0; i < 8; ++i, bits >>= 8) {
      hn::StoreU(hn::Add(base, hn::Load(eight, bit_numbers.of[bits & 0xFF])), eight, positions);
      positions += hwy::PopCount(bits & 0xFF);
      base = hn::Add(base, hn::Set(eight, 8));
    }
  }
  return count;
}

std::size_t vector_list_runs(const RunFilter& filter, const Byte* text, std::size_t words, std::size_t limit,
                             std::uint16_t* positions) {
  std::uint64_t runs[block_words + 1];
  std::uint64_t barred[block_words + 1];
  const Vector rows = table_of(filter.members.rows);
  const Vector barring_rows = table_of(filter.not_after.rows);
  const Vector high = hn::Set(tag, filter.has_high_bytes ? 0x80 : 0);
  for (std::size_t at = 0; at < 64 * (words + 1); at += lanes) {
    const Vector bytes = hn::LoadU(tag, text + at);
    const Vector found = hn::And(hn::TableLookupBytes(rows, low_nibbles(bytes)), row_bits(bytes));
    hn::StoreMaskBits(tag, hn::Ne(hn::OrAnd(found, bytes, high), hn::Zero(tag)),
                      reinterpret_cast<Byte*>(runs) + at / 8);
    hn::StoreMaskBits(tag, is_member(barring_rows, bytes), reinterpret_cast<Byte*>(barred) + at / 8);
  }
  for (std::size_t length = 1; length < filter.length;) {
    const std::size_t more = length < filter.length - length ? length : filter.length - length;
    for (std::size_t word = 0; word < words; ++word) runs[word] &= runs[word] >> more | runs[word + 1] << (64 - more);
    runs[words] &= runs[words] >> more;
    length += more;
  }
  runs[0] &= ~(barred[0] << 1);
  for (std::size_t word = 1; word < words; ++word) runs[word] &= ~(barred[word] << 1 | barred[word - 1] >> 63);
  return vector_list_marks(runs, words, limit, positions);
}

void vector_hash_grams(const GramHash& hash, const Byte* text, std::size_t words, std::uint32_t* slots) {
  constexpr hn::ScalableTag<std::uint32_t> halves;
  const auto masks = hn::Set(halves, hash.masks);
  const auto first = hn::Set(halves, hash.multipliers[0]);
  const auto second = hn::Set(halves, hash.multipliers[1]);
  const int shift = static_cast<int>(hash.shift);
  const auto half_at = [&](std::size_t at) { return hn::Or(hn::BitCast(halves, hn::LoadU(tag, text + at)), masks); };
#pragma GCC unroll 4
  for (std::size_t at = 0; at < 64 * words; at += lanes) {
    const auto sum = hn::Add(hn::Mul(half_at(at), first), hn::Mul(half_at(at + 4), second));
    hn::StoreU(hn::ShiftRightSame(sum, shift), halves, slots + at / 4);
  }
}

// Marks a few sets in one pass, which splits each vector into nibbles just once.
template <std::size_t Count>
void mark_some_sets(const AsciiSet* sets, const Byte* text, std::size_t words, BitStream* streams) {
  Vector rows[Count];
  for (std::size_t i = 0; i < Count; ++i) rows[i] = table_of(sets[i].rows);
  for (std::size_t at = 0; at < 64 * words; at += lanes) {
    const Vector bytes = hn::LoadU(tag, text + at);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Count; ++i) {
      hn::StoreMaskBits(tag, is_member(rows[i], bytes), reinterpret_cast<Byte*>(streams + i) + at / 8);
    }
  }
}

std::uint64_t vector_mark_sets(const AsciiSet* sets, std::size_t count, const Byte* text, std::size_t words,
                               BitStream* streams) {
  std::size_t done = 0;
  for (; done + 4 <= count; done += 4) mark_some_sets<4>(sets + done, text, words, streams + 1 + done);
  if (count - done == 3) mark_some_sets<3>(sets + done, text, words, streams + 1 + done);
  if (count - done == 2) mark_some_sets<2>(sets + done, text, words, streams + 1 + done);
  if (count - done == 1) mark_some_sets<1>(sets + done, text, words, streams + 1 + done);
  std::uint64_t* high = streams[0].words.data();
  if (vector_ascii_prefix(text, 64 * words) < 64 * words) {
    return mark_where(text, words, high, [](const Byte* at) { return is_high(hn::LoadU(tag, at)); });
  }
  for (std::size_t word = 0; word < words; ++word) high[word] = 0;
  return 0;
}

std::size_t vector_run_shuffle(const ShuffleTable& table, const Byte* text, std::size_t size, Byte& state) {
  constexpr hn::Full128<Byte> narrow;
  auto states = hn::Set(narrow, state);
  std::size_t at = 0;
  for (; at + 16 <= size && (table.sinks >> hn::GetLane(states) & 1) == 0; at += 16) {
    const auto bytes = hn::LoadU(narrow, text + at);
    const auto odd = hn::Or(hn::TestBit(bytes, hn::Set(narrow, 0x80)), hn::Eq(bytes, hn::Set(narrow, '\r')));
    if (!hn::AllFalse(narrow, odd)) break;
#pragma GCC unroll 16
    for (std::size_t i = 0; i < 16; ++i) {
      states = hn::TableLookupBytes(hn::Load(narrow, table.next[text[at + i]].data()), states);
    }
  }
  state = hn::GetLane(states);
  return at;
}

}  // namespace

extern const Kernels KLEENE_KERNELS{vector_count_byte,  vector_ascii_prefix, vector_has_pair,  vector_screen,
                                    vector_mark_probes, vector_mark_buckets, vector_members,   vector_list_marks,
                                    vector_list_runs,   vector_hash_grams,   vector_mark_sets, run_marker_steps,
                                    vector_run_shuffle};

}  // namespace kleene::simd
HWY_AFTER_NAMESPACE();
