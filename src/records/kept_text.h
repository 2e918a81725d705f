// Text that outlives its chunk. Unlike a string, it grows to any size without being held twice.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <string_view>
#include <utility>

#include "io/buffer.h"
#include "kleene/span.h"

namespace kleene::records {

class KeptText {
 public:
  KeptText() = default;
  KeptText(KeptText&& other) noexcept { *this = std::move(other); }
  KeptText& operator=(KeptText&& other) noexcept {
    buffer_.swap(other.buffer_);
    used_ = std::exchange(other.used_, {});
    return *this;
  }

  [[nodiscard]] bool empty() const { return used_.empty(); }
  [[nodiscard]] std::string_view view() const { return {buffer_.data() + used_.begin, used_.size()}; }

  void append(std::string_view text) {
    if (used_.begin > 0) {
      std::ranges::copy(view(), buffer_.data());
      used_ = {0, used_.size()};
    }
    if (used_.end + text.size() > buffer_.capacity()) buffer_.reserve(used_.end + used_.end / 2 + text.size());
    std::ranges::copy(text, buffer_.data() + used_.end);
    used_.end += text.size();
  }

  // Removes the first bytes and gives them. It copies them or the rest, whichever are fewer.
  KeptText take_front(std::size_t size) {
    assert(size <= used_.size());
    KeptText front;
    if (size < used_.size() - size) {
      front.append(view().substr(0, size));
      used_.begin += size;
    } else {
      std::swap(front, *this);
      append(front.view().substr(size));
      front.used_.end = front.used_.begin + size;
    }
    return front;
  }

 private:
  io::Buffer buffer_;
  Span used_;
};

}  // namespace kleene::records
