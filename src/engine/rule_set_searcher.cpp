// Runs a RuleSetProgram, by one of two methods. Dispatch scans for the literals of all the rules at once, and runs a
// rule only on the subjects that have one of its own. The union runs all the regular rules as one pattern. The planner
// says which are allowed; this file moves between them, by what each has cost on the text and the limits in
// engine/costs.h.

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "engine/cost_tracker.h"
#include "engine/costs.h"
#include "engine/match_sequence.h"
#include "engine/rule_set_program.h"

namespace kleene::engine {
namespace {

class RuleSetSearcher final : public Searcher {
 public:
  explicit RuleSetSearcher(const RuleSetProgram& program)
      : program_(program), lines_(program.options().lines), plan_(program.plan()), tracker_(plan_.costs) {}

  void select(std::string_view text, Visit visit) override {
    const std::size_t cycles_before = cycles();
    const bool united = tracker_.current() == RuleSetPlan::union_method;
    if (united) {
      select_united(text, 0, visit);
    } else {
      select_with(text, program_.without_literals(), visit, [&](Visit each) { dispatch(text, each); });
    }
    tracker_.record(text.size(), cycles() - cycles_before);
  }

  void find_all(std::string_view text, Found found) override {
    if (plan_.starts_with_united_bounds || union_finds_bounds_cheaper()) return all_regular().find_all(text, found);
    const auto begin = [&](Span subject) {
      const bool united = union_finds_bounds_cheaper();
      if (united) {
        all_regular().begin_subject(text, subject);
      } else {
        begin_rule_matches(text, subject);
      }
      return [this, united, text](std::size_t from) {
        return united ? all_regular_->next_match(from) : best_match(text, from);
      };
    };
    report_by_subject(program_, *this, text, begin, found);
  }

  // A rule's required literal lies within its match, except where look-around or \K is at work.
  bool captures(std::string_view text, Span match, std::span<Span> groups) override {
    std::vector<std::uint32_t> rules = program_.without_literals();
    rules.insert(rules.end(), program_.irregular().begin(), program_.irregular().end());
    literal::KeywordSet::Effort effort;
    program_.index().scan(match.in(text), effort, [&](std::uint32_t id, Span) {
      if (rules.empty() || rules.back() != program_.rule_of_literal(id)) rules.push_back(program_.rule_of_literal(id));
      return std::size_t{0};
    });
    std::sort(rules.begin(), rules.end());
    return std::any_of(rules.begin(), std::unique(rules.begin(), rules.end()), [&](std::uint32_t rule) {
      return searcher_of(rule).captures(text, match, groups.subspan(program_.member(rule).first_capture));
    });
  }

  void matching_rules(std::string_view text, std::vector<std::uint32_t>& rules) override {
    std::size_t at = 0;
    do {
      const Span subject{at, subject_end(text, at, lines_)};
      const auto known = static_cast<std::ptrdiff_t>(rules.size());
      for_each_matching(text, subject, [&](std::uint32_t rule) { rules.push_back(rule); });
      if (known > 0) {
        std::inplace_merge(rules.begin(), rules.begin() + known, rules.end());
        rules.erase(std::unique(rules.begin(), rules.end()), rules.end());
      }
      at = subject.end + 1;
    } while (at < text.size());
  }

  [[nodiscard]] Work work() const override {
    Work done(cycles());
    done.note(Strategy::rule_dispatch, subject_number_ > 0);
    done.note(Strategy::rule_union, all_regular_ != nullptr);
    if (all_regular_) done.note_strategies_of(all_regular_->work());
    return done;
  }

 private:
  // A rule that matches in the current subject, and its next match there.
  struct RuleMatch {
    std::uint32_t rule;
    std::optional<Span> match{};
    std::vector<Span> runs{};  // if any, the only parts of the subject that are searched
    std::size_t run = 0;       // the one that the rule's searcher has begun
  };

  // How far a rule has been tried.
  struct Tried {
    std::size_t subject_number = 0;
    std::size_t until = 0;   // in a long subject: no literal up to here needs another try
    std::size_t listed = 0;  // where it is in `rule_matches_`, while those are gathered
  };

  [[nodiscard]] std::size_t cycles() const {
    return cycles_ + effort_.cycles + (all_regular_ ? all_regular_->cycles() : 0) +
           (literal_free_ ? literal_free_->cycles() : 0);
  }
  RuleSearcher& all_regular() {
    if (!all_regular_) all_regular_ = program_.united().rule_searcher();
    return *all_regular_;
  }
  RuleSearcher& literal_free() {
    if (!literal_free_) literal_free_ = program_.united_without_literals().rule_searcher();
    return *literal_free_;
  }

  RuleSearcher& searcher_of(std::uint32_t rule) {
    if (searchers_.empty()) searchers_.resize(program_.rule_count());
    if (!searchers_[rule]) searchers_[rule] = program_.program_of(rule)->rule_searcher();
    return *searchers_[rule];
  }

  bool confirm(std::uint32_t rule, std::string_view text, Span subject) {
    if (program_.member(rule).is_plain_literal) return true;
    RuleSearcher& searcher = searcher_of(rule);
    const std::size_t before = searcher.cycles();
    const bool matches = searcher.confirm(text, subject);
    cycles_ += cost::rule_try + searcher.cycles() - before;
    return matches;
  }

  // Runs `main`, and the `others` each by itself, and visits the subjects that any of them selects. The regular ones
  // among the others run as one.
  template <typename Main>
  void select_with(std::string_view text, const std::vector<std::uint32_t>& others, Visit visit, Main&& main) {
    if (others.empty()) return main(visit);
    std::vector<std::size_t> ends;
    const auto collect = [&](Span place) {
      ends.push_back(subject_end(text, place.end, lines_));
      return ends.back() + 1;
    };
    const auto merge_after = [&](auto&& run) {
      const auto known = static_cast<std::ptrdiff_t>(ends.size());
      run();
      std::inplace_merge(ends.begin(), ends.begin() + known, ends.end());
      ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    };
    main(collect);
    bool ran_regular = false;
    for (const std::uint32_t rule : others) {
      const bool regular = program_.member(rule).regular;
      if (regular && std::exchange(ran_regular, true)) continue;
      merge_after([&] { (regular ? literal_free() : searcher_of(rule)).select(text, collect); });
      if (!regular) cycles_ += text.size() / cost::irregular_bytes_per_cycle;
    }
    for (const std::size_t end : ends) {
      if (visit({end, end}) == stop) return;
    }
  }

  // True the first time that a rule is tried on the current subject.
  bool is_untried(std::uint32_t rule) {
    return std::exchange(tried_[rule].subject_number, subject_number_) != subject_number_;
  }
  void next_subject() {
    tried_.resize(program_.rule_count());
    ++subject_number_;
  }

  // For a literal of the rule in a long subject, where a pass for each rule would cost too much: the run around it, or
  // else the whole subject. Nothing, if that has been given already.
  std::optional<Span> untried_part(std::uint32_t rule, std::string_view text, Span subject, Span hit) {
    if (!is_untried(rule) && hit.begin <= tried_[rule].until) return std::nullopt;
    const Span part = searcher_of(rule).short_run_around(text, subject, hit.begin).value_or(subject);
    tried_[rule].until = part.end;
    return part;
  }

  bool confirm_near(std::uint32_t rule, std::string_view text, Span subject, Span hit) {
    if (subject.size() < cost::long_subject_bytes || program_.member(rule).is_plain_literal) {
      return is_untried(rule) && confirm(rule, text, subject);
    }
    const std::optional<Span> part = untried_part(rule, text, subject, hit);
    if (!part || *part == subject) return part && confirm(rule, text, subject);
    RuleSearcher& searcher = searcher_of(rule);
    const std::size_t before = searcher.cycles();
    searcher.begin_subject(text, *part);
    const bool matches = searcher.next_match(part->begin).has_value();
    cycles_ += cost::rule_try + searcher.cycles() - before;
    return matches;
  }

  // Takes the lines from `begin` on.
  void select_united(std::string_view text, std::size_t begin, Visit visit) {
    const std::string_view rest = text.substr(begin);
    const auto shifted = [&](Span place) {
      const std::size_t resume = visit({begin + place.begin, begin + place.end});
      return resume == stop ? stop : resume - begin;
    };
    select_with(rest, program_.irregular(), shifted, [&](Visit each) { all_regular().select(rest, each); });
  }

  // Where hundreds of rules share a literal, one text could take seconds, so the union does not wait for the next.
  void dispatch(std::string_view text, Visit visit) {
    const std::size_t cycles_before = cycles_;
    bool gave_up = false;
    std::optional<Span> subject;
    program_.index().scan(text, effort_, [&](std::uint32_t id, Span hit) -> std::size_t {
      if (!subject || hit.begin > subject->end) {
        subject = subject_around(text, hit, lines_);
        gave_up = plan_.unites && cost::dispatch_budget.is_exceeded(cycles_ - cycles_before, subject->begin);
        if (gave_up) return stop;
        next_subject();
      }
      const std::uint32_t rule = program_.rule_of_literal(id);
      return confirm_near(rule, text, *subject, hit) ? visit(*subject) : 0;
    });
    if (gave_up && subject) select_united(text, subject->begin, visit);
  }

  // In ascending order. It may be called while `dispatch` is between subjects.
  template <typename Each>
  void for_each_matching(std::string_view text, Span subject, Each&& each) {
    next_subject();
    candidates_ = program_.without_literals();
    // Most subjects match none of a large set's rules without literals, and one pass shows that.
    if (plan_.screens_literal_free && !literal_free().confirm(text, subject)) {
      std::erase_if(candidates_, [&](std::uint32_t rule) { return program_.member(rule).regular; });
    }
    program_.index().scan(subject.in(text), effort_, [&](std::uint32_t id, Span) {
      if (is_untried(program_.rule_of_literal(id))) candidates_.push_back(program_.rule_of_literal(id));
      return std::size_t{0};
    });
    std::sort(candidates_.begin(), candidates_.end());
    for (const std::uint32_t rule : candidates_) {
      if (confirm(rule, text, subject)) each(rule);
    }
  }

  // Whether so many rules share a literal that finding each one's matches has cost more than the union will.
  [[nodiscard]] bool union_finds_bounds_cheaper() const {
    return plan_.may_unite_bounds && cost::rule_bounds_budget.is_exceeded(bounds_cycles_, bounds_bytes_);
  }

  void begin_rule_matches(std::string_view text, Span subject) {
    rule_matches_.clear();
    if (subject.size() >= cost::long_subject_bytes) return begin_rule_matches_by_runs(text, subject);
    for_each_matching(text, subject, [&](std::uint32_t rule) {
      searcher_of(rule).begin_subject(text, subject);
      rule_matches_.push_back({rule, searcher_of(rule).next_match(subject.begin)});
    });
    // Building the rules' DFAs is left out: it ends, and the union would have its own to build.
    bounds_cycles_ += candidates_.size() * (cost::rule_try + scan::cost::dfa_byte * subject.size());
    bounds_bytes_ += subject.size();
  }

  void begin_rule_matches_by_runs(std::string_view text, Span subject) {
    next_subject();
    for (const std::uint32_t rule : program_.without_literals()) {
      if (confirm(rule, text, subject)) rule_matches_.push_back({.rule = rule, .runs = {subject}});
    }
    program_.index().scan(subject.in(text), effort_, [&](std::uint32_t id, Span hit) {
      const std::uint32_t rule = program_.rule_of_literal(id);
      if (tried_[rule].subject_number != subject_number_) {
        tried_[rule].listed = rule_matches_.size();
        rule_matches_.push_back({rule});
      }
      if (const auto part = untried_part(rule, text, subject, {subject.begin + hit.begin, subject.begin + hit.end})) {
        std::vector<Span>& runs = rule_matches_[tried_[rule].listed].runs;
        if (*part == subject) runs.clear();
        runs.push_back(*part);
        bounds_cycles_ += cost::rule_try + scan::cost::dfa_byte * part->size();
      }
      return std::size_t{0};
    });
    std::ranges::sort(rule_matches_, {}, &RuleMatch::rule);
    for (RuleMatch& each : rule_matches_) {
      searcher_of(each.rule).begin_subject(text, each.runs.front());
      advance(each, text, subject.begin);
    }
    std::erase_if(rule_matches_, [](const RuleMatch& each) { return !each.match; });
    bounds_bytes_ += subject.size();
  }

  void advance(RuleMatch& each, std::string_view text, std::size_t from) {
    RuleSearcher& searcher = searcher_of(each.rule);
    each.match = each.runs.empty() ? searcher.next_match(from) : std::nullopt;
    while (each.run < each.runs.size()) {
      const Span run = each.runs[each.run];
      if (from <= run.end) each.match = searcher.next_match(std::max(from, run.begin));
      if (each.match) return;
      if (++each.run < each.runs.size()) searcher.begin_subject(text, each.runs[each.run]);
    }
  }

  std::optional<Span> best_match(std::string_view text, std::size_t from) {
    std::optional<Span> best;
    for (RuleMatch& each : rule_matches_) {
      if (each.match && each.match->begin < from) advance(each, text, from);
      const std::optional<Span>& match = each.match;
      if (!match) continue;
      const bool is_earlier = !best || match->begin < best->begin;
      const bool is_longer = best && match->begin == best->begin && match->end > best->end;
      if (is_earlier || (is_longer && program_.facts().longest)) best = match;
    }
    return best;
  }

  const RuleSetProgram& program_;
  LineRules lines_;
  RuleSetPlan plan_;
  CostTracker tracker_;
  literal::KeywordSet::Effort effort_;
  std::unique_ptr<RuleSearcher> all_regular_;
  std::unique_ptr<RuleSearcher> literal_free_;  // the regular rules without literals
  std::vector<std::unique_ptr<RuleSearcher>> searchers_;
  std::vector<Tried> tried_;
  std::size_t subject_number_ = 0;
  std::vector<std::uint32_t> candidates_;
  std::vector<RuleMatch> rule_matches_;
  std::size_t cycles_ = 0;
  std::size_t bounds_cycles_ = 0;
  std::size_t bounds_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Searcher> RuleSetProgram::searcher() const { return std::make_unique<RuleSetSearcher>(*this); }

}  // namespace kleene::engine
