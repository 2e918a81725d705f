// Decides which lines are selected, and where in them the matches lie. Each worker has its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "engine/matcher.h"

namespace kleene::search {

// A rule of a rule set that holds for a line.
struct RuleHit {
  std::string_view file;
  std::size_t line;
  std::optional<std::string> action;  // with its groups filled in
};

// The base class forwards to the pattern's engine::Matcher, whose methods give the contracts. A subclass may select
// lines in another way, and leave the pattern to mark the matches.
class Selector {
 public:
  explicit Selector(const engine::Pattern& pattern) : matcher_(pattern) {}
  virtual ~Selector() = default;

  virtual void select_lines(std::string_view text, std::vector<Span>& lines, std::size_t limit) {
    matcher_.select_lines(text, lines, limit);
  }
  virtual std::size_t count_lines(std::string_view text) { return matcher_.count_lines(text); }

  virtual void find_all(std::string_view lines, FunctionRef<bool(Span)> found) { matcher_.find_all(lines, found); }
  virtual void captures(std::string_view lines, Span match, std::vector<Span>& groups) {
    matcher_.captures(lines, match, groups);
  }
  // How many matches find_all() gives.
  std::uint64_t count_matches(std::string_view lines) {
    std::uint64_t count = 0;
    find_all(lines, [&](Span /*match*/) {
      ++count;
      return true;
    });
    return count;
  }

  // The same for a chunk whose lines have not been selected.
  virtual std::uint64_t count_matches_in_chunk(std::string_view text) { return count_matches(text); }

  // The rest is for a search with rule sets, records or groups. A `line` comes with its terminator, and each result
  // lasts until the next call.

  // The first `limit` rules that hold for the line, in the order of their files.
  virtual std::span<const RuleHit> rules_holding(std::string_view /*line*/, std::size_t /*limit*/) { return {}; }
  // The numbers of the rules that hold, but of each table only the first.
  virtual std::span<const std::uint32_t> rules_firing(std::string_view /*line*/) { return {}; }
  // The number, from 1, of the record or group whose lines are being formatted.
  [[nodiscard]] std::uint64_t unit() const { return unit_; }
  void set_unit(std::uint64_t number) { unit_ = number; }

 protected:
  engine::Matcher& matcher() { return matcher_; }

 private:
  engine::Matcher matcher_;
  std::uint64_t unit_ = 0;
};

}  // namespace kleene::search
