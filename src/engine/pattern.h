// A compiled pattern: one rule or a million, of which any may match. It is immutable, and threads share it, each
// through a Matcher of its own. Compiling only parses and checks; automata are built when a Matcher first needs them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/options.h"
#include "kleene/error.h"

namespace kleene::engine {

class Program;

class Pattern {
 public:
  // The rules' texts are copied. No rules match nothing. Match bounds are leftmost-longest if a rule is basic,
  // extended, fixed or algebra, and leftmost-first otherwise.
  // A bad rule throws an Error whose place has the rule's number, from 1, as its line. With `rejected`, every bad rule
  // is listed there instead, keeps its number, and never matches.
  Pattern(std::span<const Rule> rules, const Options& options, std::vector<RuleError>* rejected = nullptr);
  explicit Pattern(const Rule& rule, const Options& options = {}) : Pattern(std::span(&rule, 1), options) {}

  [[nodiscard]] const Options& options() const;
  [[nodiscard]] std::size_t rule_count() const;
  // What it was compiled from, for those who need the syntax trees. Empty if the rules are many, or one was rejected.
  [[nodiscard]] std::span<const Rule> rules() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  // Groups are numbered from 1 through all the rules in turn, as ripgrep numbers them.
  [[nodiscard]] std::size_t capture_count() const;
  [[nodiscard]] std::optional<std::size_t> capture_index(std::string_view name) const;
  // Empty if the group has none.
  [[nodiscard]] std::string_view capture_name(std::size_t index) const;

  // The planner's choice, in lines of text.
  [[nodiscard]] std::string explain() const;
  // The same, without the line on how inputs are cut into chunks.
  [[nodiscard]] std::string explain_matching() const;
  [[nodiscard]] const Program& program() const { return *program_; }

 private:
  friend class Matcher;
  struct Source;
  std::shared_ptr<const Program> program_;
  std::shared_ptr<const Source> source_;
};

}  // namespace kleene::engine
