#include "engine/look_around_program.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "automata/nfa.h"
#include "engine/costs.h"
#include "engine/group_search.h"
#include "engine/literal_guide.h"
#include "literal/required_literals.h"
#include "scan/subjects.h"
#include "syntax/pattern_facts.h"

namespace kleene::engine {
namespace {

bool must_see(const syntax::Node& node, bool behind) {
  return node.kind == syntax::Node::Kind::look_around && !node.negated && node.behind == behind;
}

std::span<const syntax::Node> parts_of(const syntax::Node& node) {
  return node.kind == syntax::Node::Kind::concat ? std::span(node.children) : std::span(&node, 1);
}

// The parts in a row, with a look-behind that comes first and a look-ahead that comes last turned into ordinary text.
// That changes the bounds of matches, but not which subjects have one.
syntax::Node with_ends_consumed(std::span<const syntax::Node> parts) {
  std::vector<syntax::Node> row(parts.begin(), parts.end());
  if (must_see(parts.front(), true)) row.front() = parts.front().children.front();
  if (must_see(parts.back(), false)) row.back() = parts.back().children.front();
  return syntax::concat(std::move(row));
}

bool can_be_empty(const syntax::Node& pattern) { return automata::can_be_empty(syntax::approximate(pattern)); }

double literal_frequency(const syntax::Node& pattern, const LineRules& lines) {
  const auto required = literal::required_literals(pattern, lines);
  return required ? required->frequency : 1;
}

// A regular pattern that matches in each subject in which these parts do. A look-ahead in the middle says as much of
// the subject as what follows it does, so the row may be cut there if that gives rarer literals. Likewise a
// look-behind.
syntax::Node best_filter(std::span<const syntax::Node> parts, const LineRules& lines) {
  constexpr std::size_t most_cuts_tried = 8;
  syntax::Node best = syntax::approximate(with_ends_consumed(parts));
  double best_frequency = literal_frequency(best, lines);
  for (std::size_t i = 0, tried = 0; i < parts.size() && tried < most_cuts_tried; ++i) {
    if (!must_see(parts[i], parts[i].behind)) continue;
    ++tried;
    syntax::Node cut = syntax::approximate(with_ends_consumed(parts[i].behind ? parts.subspan(i) : parts.first(i + 1)));
    const double frequency = literal_frequency(cut, lines);
    if (frequency >= best_frequency) continue;
    best = std::move(cut);
    best_frequency = frequency;
  }
  return best;
}

// The node without its look-arounds, whose own patterns go to `bodies`.
syntax::Node loosened(const syntax::Node& node, std::vector<syntax::Node>& bodies) {
  syntax::Node loose(static_cast<const syntax::NodeFields&>(node));
  for (const syntax::Node& child : node.children) loose.children.push_back(loosened(child, bodies));
  if (node.kind != syntax::Node::Kind::look_around) return loose;
  bodies.push_back(std::move(loose.children.front()));
  return {};
}

// A regular pattern that matches all the text on which a match of the parts can depend: the match itself, and whatever
// a look-around matches. One that is itself a part counts only beside its neighbours, so (?!\s) does not forbid every
// cut after a space.
CutPattern all_that_is_read(std::span<const syntax::Node> parts) {
  constexpr std::size_t most_joined_parts = 32;  // joining is quadratic
  std::vector<syntax::Node> choices;
  std::vector<syntax::Node> row;
  std::vector<std::pair<std::size_t, std::size_t>> joined;  // a part, and the choice that is its body
  for (const syntax::Node& part : parts) {
    row.push_back(loosened(part, choices));
    if (part.kind == syntax::Node::Kind::look_around && parts.size() <= most_joined_parts)
      joined.emplace_back(row.size() - 1, choices.size() - 1);
  }
  for (const auto& [part, choice] : joined) {
    const auto neighbours = parts[part].behind ? std::span(row).subspan(part) : std::span(row).first(part + 1);
    std::vector<syntax::Node> sequence(neighbours.begin(), neighbours.end());
    (parts[part].behind ? sequence.front() : sequence.back()) = std::move(choices[choice]);
    choices[choice] = syntax::concat(std::move(sequence));
  }
  const bool has_unjoined = joined.size() < choices.size();
  choices.push_back(syntax::concat(std::move(row)));
  return {syntax::alternation(std::move(choices)), true, has_unjoined};
}

}  // namespace

class LookAroundProgram::Finder final : public RuleSearcher {
 public:
  explicit Finder(const LookAroundProgram& program)
      : program_(program),
        lines_(program.options().lines),
        filter_(program.filter().program.rule_searcher()),
        filter_is_exact_(program.filter().is_exact) {}

  void select(std::string_view text, Visit visit) override {
    if (filter_is_exact_) return filter_->select(text, visit);
    filter_->select(text, [&](Span place) {
      const Span subject = scan::subject_around(text, place, lines_);
      return has_match(text, subject) ? visit(subject) : subject.end + 1;
    });
  }

  void find_all(std::string_view text, Found found) override {
    const bool is_dense = search().has_dense_matches();
    search().count_text(text.size());
    const bool skips_quickly = is_dense && program_.pattern().start_filter().is_quick();
    if (LiteralGuide* const literals = skips_quickly ? nullptr : guide_for(text.size())) {
      return search().report_guided(text, *literals, found);
    }
    if (is_dense) return search().report_all(text, found);
    filter_->select(text, [&](Span place) {
      const Span subject = scan::subject_around(text, place, lines_);
      return search().report(text, subject, found) ? subject.end + 1 : stop;
    });
  }

  bool captures(std::string_view text, Span match, std::span<Span> groups) override {
    return search().captures(text, match, groups);
  }

  bool confirm(std::string_view text, Span subject) override {
    return filter_->confirm(text, subject) && (filter_is_exact_ || has_match(text, subject));
  }

  void begin_subject(std::string_view text, Span subject) override {
    finder().begin(text, subject.end);
    guided_subject_ = guide_for(subject.size()) != nullptr ? std::optional(text.substr(0, subject.end)) : std::nullopt;
  }

  std::optional<Span> next_match(std::size_t from) override {
    if (!guided_subject_) return finder().next(from);
    std::optional<Span> match;
    guide_->visit_starts(*guided_subject_, from, [&](std::size_t first, std::size_t last) {
      match = finder().next_starting_by(first, last);
      return match ? stop : finder().untried();
    });
    return match;
  }

  [[nodiscard]] std::size_t cycles() const override {
    return filter_->cycles() + (search_ ? search_->cycles() : 0) + (guide_ ? guide_->cycles() : 0);
  }

 private:
  GroupSearch& search() { return search_ ? *search_ : search_.emplace(program_, program_.pattern()); }
  scan::GroupFinder& finder() { return search().finder(); }

  // Null if there is none, or if so few bytes would not repay it.
  LiteralGuide* guide_for(std::size_t bytes) {
    const bool has_quick_starts = program_.pattern().start_filter().is_quick();
    if (bytes < (has_quick_starts ? cost::long_run_bytes : cost::least_guided_bytes)) return nullptr;
    if (!guide_ && program_.guide() != nullptr) guide_ = std::make_unique<LiteralGuide>(*program_.guide());
    return guide_.get();
  }

  bool has_match(std::string_view text, Span subject) {
    begin_subject(text, subject);
    return guided_subject_ ? next_match(subject.begin).has_value() : finder().has_match(subject.begin);
  }

  const LookAroundProgram& program_;
  LineRules lines_;
  std::unique_ptr<RuleSearcher> filter_;
  bool filter_is_exact_;
  std::optional<GroupSearch> search_;
  std::unique_ptr<LiteralGuide> guide_;
  std::optional<std::string_view> guided_subject_;  // the text up to its end, if next_match follows the guide
};

LookAroundProgram::LookAroundProgram(const ParsedRule& parsed, const Options& options)
    : RuleProgram(options, parsed.facts), root_(parsed.root) {}

const LookAroundProgram::Filter& LookAroundProgram::filter() const {
  return filter_.get([&] {
    const syntax::Node plain = syntax::simplify(root_);
    const auto parts = parts_of(plain);
    syntax::Node whole = with_ends_consumed(parts);
    // No match starts between a CR and its LF, but a look-behind that became text could end there.
    const bool is_exact = syntax::is_regular(whole) && !(options().lines.crlf && syntax::names_cr(whole));
    syntax::Node chosen = is_exact ? std::move(whole) : best_filter(parts, options().lines);
    return Filter{RegexProgram(std::move(chosen), options(), {.unicode = facts_.unicode}), is_exact};
  });
}

// Without its look-behinds a pattern's best filter starts where the pattern does.
const RegexProgram* LookAroundProgram::guide() const {
  const auto make = [&]() -> std::unique_ptr<const RegexProgram> {
    if (pattern().is_anchored()) return nullptr;
    const syntax::Node plain = syntax::simplify(root_);
    std::vector<syntax::Node> ahead;
    std::ranges::copy_if(parts_of(plain), std::back_inserter(ahead),
                         [](const auto& part) { return !must_see(part, true); });
    if (ahead.empty()) return nullptr;
    syntax::Node chosen = best_filter(ahead, options().lines);
    const double filter_frequency = literal_frequency(filter().program.automata().pattern(), options().lines);
    if (literal_frequency(chosen, options().lines) > cost::guide_to_filter_frequency * filter_frequency) return nullptr;
    auto program =
        std::make_unique<const RegexProgram>(std::move(chosen), options(), RuleFacts{.unicode = facts_.unicode});
    if (program->plan().prefilter == nullptr) return nullptr;
    return program;
  };
  return guide_.get(make).get();
}

const scan::CapturingPattern& LookAroundProgram::pattern() const {
  return pattern_.get([&] { return capturing_pattern(root_, facts_, options()); });
}

std::unique_ptr<RuleSearcher> LookAroundProgram::rule_searcher() const { return std::make_unique<Finder>(*this); }

std::optional<CutPattern> LookAroundProgram::pattern_for_cuts() const {
  const syntax::Node plain = syntax::simplify(root_);
  const syntax::Node whole = with_ends_consumed(parts_of(plain));
  CutPattern read = syntax::with_stack_for(whole, [&] { return all_that_is_read(parts_of(whole)); });
  read.sees_past_match_ends = read.sees_past_match_ends || can_be_empty(plain);
  return read;
}

std::string LookAroundProgram::explain() const {
  return filter().program.explain() +
         (filter().is_exact ? "look-around: read as text to select lines; a tagged DFA finds the bounds\n"
                            : "look-around: a tagged DFA, on the lines that this regular over-approximation passes\n") +
         (guide() != nullptr ? "look-around: tried only from the positions just before each literal\n" : "");
}

}  // namespace kleene::engine
