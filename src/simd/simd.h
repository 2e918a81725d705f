// The vector kernels that the rest of the library calls directly, and the choice of instruction set.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace kleene::simd {

enum class Isa : std::uint8_t { portable, ssse3, avx2, avx512, neon };

std::string_view name(Isa isa);
// The sets that this CPU runs, the best last.
std::vector<Isa> supported_isas();
// The best set, or the one that KLEENE_ISA names. Throws an Error of kind usage if this CPU lacks that one.
Isa default_isa();

std::size_t count_byte(std::string_view text, char byte);

}  // namespace kleene::simd
