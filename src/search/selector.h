// Decides which lines are hits, and where in them the matches lie. Each worker has its own.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "engine/matcher.h"
#include "io/output_buffer.h"

namespace kleene::search {

// By itself it is the pattern's Matcher, whose contracts these methods have. A subclass may judge lines otherwise, and
// leave the pattern to mark the matches.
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

  // If true, printers call the next two for each selected line, which comes with its terminator.
  [[nodiscard]] virtual bool annotates() const { return false; }
  // What goes first on the printed line.
  virtual void write_label(std::string_view /*line*/, io::OutputBuffer& /*out*/) {}
  // More members for a JSON match's data, each after a comma.
  virtual void write_json_members(std::string_view /*line*/, io::OutputBuffer& /*out*/) {}

 protected:
  engine::Matcher& matcher() { return matcher_; }

 private:
  engine::Matcher matcher_;
};

}  // namespace kleene::search
