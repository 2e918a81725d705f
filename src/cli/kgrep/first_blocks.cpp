// Serves the process's first allocations from a static block, so that a small search never sets up the heap, which
// would cost it system calls, page faults and a page table. The linker sends here the calls of all that is linked
// statically, libstdc++ included. What is served is never reused.
#ifdef KLEENE_WRAPS_MALLOC

#include <sys/single_threaded.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace {

// libstdc++ takes 71 KB before main, for exceptions when memory has run out, and leaves them untouched.
constexpr std::size_t first_blocks_size = std::size_t{112} << 10;

struct {
  std::size_t used;
  std::array<char, first_blocks_size> bytes;
} first_blocks;

// Null once the block is used up, or there are threads.
void* take_first_block(std::size_t alignment, std::size_t size) {
  if (__libc_single_threaded == 0) return nullptr;
  char* const next = first_blocks.bytes.data() + first_blocks.used;
  const std::size_t padding = -reinterpret_cast<std::uintptr_t>(next) & (alignment - 1);
  const std::size_t room = first_blocks_size - first_blocks.used;
  if (size == 0 || size > room || padding > room - size) return nullptr;
  first_blocks.used += padding + size;
  return next + padding;
}

// first_blocks_size or more, if it is not one of them.
std::size_t first_block_offset(const void* block) {
  return reinterpret_cast<std::uintptr_t>(block) - reinterpret_cast<std::uintptr_t>(first_blocks.bytes.data());
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the linker's names
extern "C" {

void* __real_malloc(std::size_t size);
void* __real_aligned_alloc(std::size_t alignment, std::size_t size);
void* __real_realloc(void* block, std::size_t size);
void __real_free(void* block);

void* __wrap_malloc(std::size_t size) {
  void* const block = take_first_block(alignof(std::max_align_t), size);
  return block != nullptr ? block : __real_malloc(size);
}

void* __wrap_aligned_alloc(std::size_t alignment, std::size_t size) {
  void* const block = take_first_block(alignment, size);
  return block != nullptr ? block : __real_aligned_alloc(alignment, size);
}

// A first block's size is not kept, so what follows it is copied too.
void* __wrap_realloc(void* block, std::size_t size) {
  if (block == nullptr) return __wrap_malloc(size);
  const std::size_t offset = first_block_offset(block);
  if (offset >= first_blocks_size) return __real_realloc(block, size);
  const std::size_t readable = first_blocks.used - offset;
  void* const moved = __wrap_malloc(size);
  if (moved != nullptr) std::memcpy(moved, block, std::min(size, readable));
  return moved;
}

void __wrap_free(void* block) {
  if (block != nullptr && first_block_offset(block) >= first_blocks_size) __real_free(block);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

#endif
