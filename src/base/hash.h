// XXH3, compiled once.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kleene {

std::uint64_t hash_bytes(const void* data, std::size_t size);

}  // namespace kleene
