// A --replace template, in ripgrep's notation: $1, $name, ${name}, and $$ for a dollar sign.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/pattern.h"
#include "search/selector.h"

namespace kleene::cli::print {

// It holds scratch space, so each worker has its own.
class Replacement {
 public:
  // A group that the pattern lacks stands for nothing.
  Replacement(std::string_view text, const engine::Pattern& pattern);

  // Appends the value for a match that the selector found in `lines`.
  void expand(search::Selector& selector, std::string_view lines, Span match, std::string& out);

 private:
  static constexpr std::size_t no_group = SIZE_MAX;
  struct Piece {
    std::string literal;
    std::size_t group = no_group;  // follows the literal
  };

  std::vector<Piece> pieces_;
  bool needs_captures_ = false;
  std::vector<Span> groups_;
};

}  // namespace kleene::cli::print
