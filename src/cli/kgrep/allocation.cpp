// Puts the process's large allocations on huge pages. With a long keyword list, the faults on small pages cost more
// than building the tables that fill them, and the scan then misses the TLB less too.
#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <new>

// A sanitizer has an allocator of its own.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

[[gnu::noinline]] void* operator new(std::size_t size) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  void* block = nullptr;
  if (size < huge_page || size > PTRDIFF_MAX) {
    block = std::malloc(size == 0 ? 1 : size);
  } else {
    const std::size_t rounded = (size + huge_page - 1) / huge_page * huge_page;
    block = std::aligned_alloc(huge_page, rounded);
    if (block != nullptr) ::madvise(block, rounded, MADV_HUGEPAGE);
  }
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*size*/) noexcept { std::free(block); }

#endif
