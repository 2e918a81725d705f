// Where an input may be cut into chunks other than at every line's end: for a multiline pattern, between the lines that
// no match ties together; for any other, within a very long line. scan/cut_finder.h has the method.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "base/lazy.h"
#include "engine/program.h"

namespace kleene::engine {

// Shared by threads. It does no work until it is asked.
class SafeCuts {
 public:
  // Whether a cut may lie at the very end of a match. If the match takes a line's terminator, some outputs tie the next
  // line to it.
  enum class MatchEnds : bool { avoided, allowed };

  // The program must outlive this.
  explicit SafeCuts(const Program& program, MatchEnds match_ends = MatchEnds::avoided);
  SafeCuts(const SafeCuts&) = delete;
  SafeCuts& operator=(const SafeCuts&) = delete;
  ~SafeCuts();

  // False if `first` never finds any.
  [[nodiscard]] bool may_exist() const;
  // As scan::CutFinder::first_cut; npos for none.
  [[nodiscard]] std::size_t first(std::string_view window) const;

 private:
  struct Finders;
  [[nodiscard]] Finders* finders() const;

  const Program& program_;
  MatchEnds match_ends_;
  Lazy<std::unique_ptr<Finders>> finders_;  // null if the pattern does not suit
};

}  // namespace kleene::engine
