// What the planner makes of a pattern. A Program is immutable and shared; each thread runs it through a Searcher.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/function_ref.h"
#include "engine/options.h"
#include "kleene/span.h"
#include "scan/subjects.h"

namespace kleene::engine {

using scan::is_line_end_cr;
using scan::stop;
using scan::subject_around;
using scan::subject_end;
using scan::Visit;

// Is told of a match, and returns false to stop.
using Found = FunctionRef<bool(Span)>;

// What a Searcher has done so far. It is counted, not timed, so a test can assert on it.
class Work {
 public:
  explicit Work(std::size_t cycles = 0) : cycles_(cycles) {}

  [[nodiscard]] std::size_t cycles() const { return cycles_; }
  [[nodiscard]] bool ran(Strategy strategy) const { return (strategies_ & bit_of(strategy)) != 0; }

  void note(Strategy strategy, bool has_run = true) { strategies_ |= has_run ? bit_of(strategy) : 0; }
  void note_strategies_of(const Work& part) { strategies_ |= part.strategies_; }

 private:
  static unsigned bit_of(Strategy strategy) { return 1U << static_cast<unsigned>(strategy); }

  std::size_t cycles_;
  unsigned strategies_ = 0;
};

// Texts are as Matcher takes them, but never empty unless multiline.
class Searcher {
 public:
  virtual ~Searcher() = default;

  // Visits a place in each subject that holds a match, in order. `visit` returns the next subject's start, or `stop`.
  virtual void select(std::string_view text, Visit visit) = 0;
  virtual void find_all(std::string_view text, Found found) = 0;
  // Sets the groups that took part, from groups[1] on. Returns false if this program cannot have made the match.
  virtual bool captures(std::string_view text, Span match, std::span<Span> groups) = 0;
  // Appends their numbers, ascending.
  virtual void matching_rules(std::string_view text, std::vector<std::uint32_t>& rules) {
    if (is_match(text)) rules.push_back(0);
  }
  [[nodiscard]] virtual Work work() const { return Work(); }

  bool is_match(std::string_view text) {
    bool found = false;
    select(text, [&](Span) {
      found = true;
      return stop;
    });
    return found;
  }
};

// A searcher that a rule set can combine with others.
class RuleSearcher : public Searcher {
 public:
  // True if the subject, which comes without its terminator, holds a match.
  virtual bool confirm(std::string_view text, Span subject) = 0;
  // Starts on a subject, of which `next_match` then gives the leftmost match from each of some ascending positions.
  virtual void begin_subject(std::string_view text, Span subject) = 0;
  virtual std::optional<Span> next_match(std::size_t from) = 0;
  // A short stretch of the subject that holds every match that takes in the byte at `at`, and that no match crosses.
  // `begin_subject` may take it for the subject. Nothing, if none is known.
  virtual std::optional<Span> short_run_around(std::string_view /*text*/, Span /*subject*/, std::size_t /*at*/) {
    return std::nullopt;
  }
  // A rough count of the cycles spent, which only grows.
  [[nodiscard]] virtual std::size_t cycles() const = 0;
  [[nodiscard]] Work work() const override { return Work(cycles()); }
};

// What the rules say of themselves.
struct RuleFacts {
  bool longest = false;
  bool unicode = true;
  std::size_t capture_count = 0;
  std::vector<std::pair<std::string, std::uint32_t>> capture_names{};
  std::vector<std::string> warnings{};
};

// A regular pattern whose safe cuts (see SafeCuts) are safe for some program too.
struct CutPattern {
  syntax::Node root;
  bool is_superset = false;  // it has matches that the program has not, so its preferences count for nothing
  // A match of the program may depend on text beyond the end of a match of this.
  bool sees_past_match_ends = false;
};

class Program : public std::enable_shared_from_this<Program> {
 public:
  Program(const Options& options, RuleFacts facts) : facts_(std::move(facts)), options_(options) {}
  virtual ~Program() = default;

  // Its `isa` is set.
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const RuleFacts& facts() const { return facts_; }

  // The program must outlive it.
  [[nodiscard]] virtual std::unique_ptr<Searcher> searcher() const = 0;
  [[nodiscard]] virtual std::string explain() const = 0;
  [[nodiscard]] virtual std::size_t rule_count() const { return 1; }
  [[nodiscard]] virtual std::shared_ptr<const Program> rule(std::size_t /*index*/) const { return shared_from_this(); }
  // Nothing if none is known.
  [[nodiscard]] virtual std::optional<CutPattern> pattern_for_cuts() const { return std::nullopt; }

 protected:
  RuleFacts facts_;

 private:
  Options options_;
};

class RuleProgram : public Program {
 public:
  using Program::Program;
  [[nodiscard]] virtual std::unique_ptr<RuleSearcher> rule_searcher() const = 0;
  [[nodiscard]] std::unique_ptr<Searcher> searcher() const final { return rule_searcher(); }
};

}  // namespace kleene::engine
