#include "io/buffer.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace kleene::io {
namespace {

TEST(Buffer, StaysAlignedAndKeepsItsContentsAsItGrows) {
  Buffer buffer;
  std::string expected;
  std::vector<std::string> neighbours;  // so that the block has to move
  for (std::size_t size = 1; size < 4'000'000; size += size / 3 + 1) {
    buffer.reserve(size);
    neighbours.emplace_back(size + 20, ' ');
    EXPECT_EQ(reinterpret_cast<std::uintptr_t>(buffer.data()) % Buffer::alignment, 0);
    ASSERT_TRUE(std::ranges::equal(expected, std::string_view(buffer.data(), expected.size()))) << size;
    while (expected.size() < size) expected += static_cast<char>(expected.size() % 251);
    std::ranges::copy(expected, buffer.data());
  }
}

}  // namespace
}  // namespace kleene::io
