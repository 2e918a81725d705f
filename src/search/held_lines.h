// The last lines of the chunks that have gone by, kept as context for a line that may yet be selected.
#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <string>
#include <string_view>

#include "base/function_ref.h"
#include "io/buffer.h"

namespace kleene::search {

class HeldLines {
 public:
  HeldLines() = default;
  HeldLines(HeldLines&&) = default;
  HeldLines& operator=(HeldLines&&) = default;

  // How far before the end of all that is held some lines start.
  struct Distance {
    std::uint64_t bytes = 0;
    std::uint64_t lines = 0;
  };

  // Adds `count` lines. They are copied, unless they lie in `owner`.
  void add(std::string_view text, std::uint64_t count, std::shared_ptr<const io::Buffer> owner);
  // Lets go of what it can, keeping at least the last `count` lines.
  void trim(std::uint64_t count);

  // Gives up to the last `count` lines, in order and in one or more parts.
  void for_last(std::uint64_t count, char terminator, FunctionRef<void(std::string_view, Distance)> visit) const;

 private:
  struct Part {
    std::uint64_t lines;
    std::shared_ptr<const io::Buffer> owner;
    std::string copy;
    std::string_view text;  // in one of those two
  };

  std::list<Part> parts_;
  std::uint64_t lines_ = 0;
};

}  // namespace kleene::search
