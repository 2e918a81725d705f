// Runs a RegexProgram, in two stages. One of the plan's methods finds candidates: places near which a match may lie.
// Each is widened to its run (scan/match_bytes.h), and an automaton then checks the run, or finds the matches in it. No
// run is checked twice, which keeps the search linear.
//
// A run may be very long, across lines or in a huge one. Then the automaton is tried only from the positions just
// before each candidate (scan/match_reach.h).
//
// A CostTracker picks the method for each text. The only choices made here are for texts too short to repay a method's
// start, by the sizes in engine/costs.h.

#include <algorithm>
#include <cassert>
#include <memory>
#include <optional>
#include <vector>

#include "engine/cost_tracker.h"
#include "engine/costs.h"
#include "engine/group_search.h"
#include "engine/literal_guide.h"
#include "engine/match_sequence.h"
#include "engine/regex_program.h"
#include "scan/bounds_finder.h"
#include "scan/lane_scanner.h"
#include "scan/marker_scanner.h"
#include "scan/verifier.h"

namespace kleene::engine {
namespace {

// Its parts are built when first needed, so a small search, or a rule that is seldom tried, costs little.
class RegexSearcher final : public RuleSearcher {
 public:
  explicit RegexSearcher(const RegexProgram& program) : program_(program), lines_(program.options().lines) {}

  void select(std::string_view text, Visit visit) override {
    if (program_.start_plan().matches_every_line) return select_every_line(text, visit);
    if (const auto* const counted = program_.selecting_class()) return select_by_class_runs(*counted, text, visit);
    const auto verify = [&](Span run) { return verifier().contains(text, run) ? visit(run) : run.end + 1; };
    find_candidates(text, selecting_, visit, verify, visit);
  }

  void find_all(std::string_view text, Found found) override {
    if (finds_groups_too()) {
      const bool is_dense = groups_->has_dense_matches() && program_.options().strategy == Strategy::automatic;
      groups_->count_text(text.size());
      if (is_dense) return groups_->report_all(text, found);
    }
    const auto report = [&](Span run) {
      cycles_ += cost::bounds_start;
      if (finds_groups_too()) return groups_->report(text, run, found) ? run.end + 1 : stop;
      bounds().begin(text, run);
      const auto next = [&](std::size_t from) { return bounds_->next(from); };
      return report_matches(program_, text, run, next, found) ? run.end + 1 : stop;
    };
    const auto report_one = [&](Span match) { return found(match) ? match.end : stop; };
    if (is_one_short_subject(text) && program_.options().strategy == Strategy::automatic) {
      report({0, subject_end(text, 0, lines_)});
    } else if (const auto& repeated_class = program_.bounds_plan().repeated_class) {
      find_class_runs(*repeated_class, text, found);
    } else {
      find_candidates(text, finding_, std::nullopt, report, report_one);
    }
  }

  bool captures(std::string_view text, Span match, std::span<Span> groups) override {
    if (!groups_) groups_ = std::make_unique<GroupSearch>(program_, program_.capturing());
    return groups_->captures(text, match, groups);
  }

  bool confirm(std::string_view text, Span subject) override {
    if (subject.size() < 4 * cost::short_text_bytes) return verifier().contains(text, subject);
    return is_match(text.substr(subject.begin, subject.size() + 1));
  }

  void begin_subject(std::string_view text, Span subject) override {
    bounds().begin(text, subject);
    const bool follows_literals = subject.size() >= least_guided_run(false) && program_.plan().prefilter != nullptr;
    guided_subject_ = follows_literals ? std::optional(text.substr(0, subject.end)) : std::nullopt;
  }

  std::optional<Span> next_match(std::size_t from) override {
    if (!guided_subject_) return bounds().next(from);
    if (!guide_) guide_ = std::make_unique<LiteralGuide>(program_);
    std::optional<Span> match;
    guide_->visit_starts(*guided_subject_, from, [&](std::size_t first, std::size_t last) {
      match = bounds_->next_starting_by(first, last);
      return match ? stop : last + 1;
    });
    return match;
  }

  std::optional<Span> short_run_around(std::string_view text, Span subject, std::size_t at) override {
    const Span window{at - std::min(at - subject.begin, cost::short_run_reach),
                      std::min(at + cost::short_run_reach, subject.end)};
    const Span found = program_.start_plan().match_bytes.run_around(window.in(text), at - window.begin);
    const Span run{window.begin + found.begin, window.begin + found.end};
    cycles_ += cost::candidate_run + run.size() / 2;
    const bool may_go_on = (run.begin == window.begin && window.begin > subject.begin) ||
                           (run.end == window.end && window.end < subject.end);
    return may_go_on ? std::nullopt : std::optional(run);
  }

  [[nodiscard]] std::size_t cycles() const override {
    std::size_t total = cycles_ + effort_.cycles;
    if (verifier_) total += verifier_->cycles();
    if (lanes_) total += lanes_->cycles();
    if (bounds_) total += bounds_->cycles();
    if (groups_) total += groups_->cycles();
    if (guide_) total += guide_->cycles();
    return total;
  }

  [[nodiscard]] Work work() const override {
    Work done(cycles());
    const bool ran_prefilter = effort_.cycles > 0;
    done.note(Strategy::prefilter, ran_prefilter);
    done.note(Strategy::keyword_hash, ran_prefilter && program_.plan().prefilter->hashes());
    done.note(Strategy::keyword_fsm, effort_.ran_fsm);
    done.note(Strategy::bit_parallel, markers_ != nullptr || class_runs_ != nullptr);
    done.note(Strategy::dfa_lanes, lanes_ != nullptr);
    const scan::Verifier::History history = verifier_ ? verifier_->history() : scan::Verifier::History();
    done.note(Strategy::lazy_dfa, history.lazy_dfa);
    done.note(Strategy::minimal_dfa, history.minimized_dfa);
    done.note(Strategy::shuffle_dfa, history.shuffles);
    done.note(Strategy::bitset_nfa, history.nfa);
    return done;
  }

 private:
  [[nodiscard]] bool finds_groups_too() const { return groups_ && !program_.facts().longest; }

  void select_every_line(std::string_view text, Visit visit) {
    for (std::size_t at = 0; at < text.size(); cycles_ += cost::mark) at = visit({at, at});
  }

  void find_class_runs(const scan::RepeatedClass& repeated_class, std::string_view text, Found found) {
    if (!class_runs_)
      class_runs_ = std::make_unique<scan::ClassRunScanner>(repeated_class, program_.automata().settings().isa);
    cycles_ += text.size();
    class_runs_->find_all(text, found);
  }

  void select_by_class_runs(const scan::RepeatedClass& repeated_class, std::string_view text, Visit visit) {
    std::size_t resume = 0;
    find_class_runs(repeated_class, text, [&](Span match) {
      if (match.begin >= resume) resume = visit(match);
      return resume < text.size();
    });
  }

  // A run in which only the positions near the candidates are tried.
  struct GuidedRun {
    Span run;
    std::size_t untried;  // the first position that is yet to be tried, and that no match has covered
  };

  // The automaton that selects has no counts at its edges, so only bounds gain from guiding a short run.
  [[nodiscard]] std::size_t least_guided_run(bool is_selecting) const {
    return !is_selecting && program_.bounds_plan().has_wide_count ? 0 : cost::long_run_bytes;
  }

  // Gives `on_match` the matches that start at the candidate or before it. Returns the position to go on from.
  std::size_t search_near(std::string_view text, std::size_t candidate, const scan::MatchReach& reach, GuidedRun& run,
                          Visit on_match) {
    cycles_ += cost::bounds_start;
    std::size_t from = reach.earliest_start(text, candidate, run.untried);
    while (from <= candidate) {
      const std::optional<Span> match = bounds_->next_starting_by(from, candidate);
      from = match ? on_match(*match) : candidate + 1;
    }
    return go_on_from(from, run);
  }

  std::size_t go_on_from(std::size_t from, GuidedRun& guided) const {
    guided.untried = bounds_->may_start_from(from) ? from : std::max(from, guided.run.end + 1);
    return guided.untried;
  }

  // The same for selecting. If the tries cannot say, the whole run goes to `check`.
  template <typename Check>
  std::size_t select_near(std::string_view text, std::size_t candidate, const scan::MatchReach& reach,
                          GuidedRun& guided, Visit select, Check& check) {
    cycles_ += cost::bounds_start;
    const std::size_t from = reach.earliest_start(text, candidate, guided.untried);
    const std::optional<bool> has_match = bounds_->has_match_starting_by(from, candidate);
    if (!has_match) return check(guided.run);
    return go_on_from(*has_match ? select({candidate, candidate}) : candidate + 1, guided);
  }

  [[nodiscard]] bool is_one_short_subject(std::string_view text) const {
    return text.size() < cost::short_text_bytes && subject_end(text, 0, lines_) + 1 >= text.size();
  }

  scan::Verifier& verifier() {
    if (!verifier_) verifier_ = std::make_unique<scan::Verifier>(program_.automata());
    return *verifier_;
  }

  scan::BoundsFinder& bounds() {
    if (!bounds_) bounds_ = std::make_unique<scan::BoundsFinder>(program_.automata(), program_.facts().longest);
    return *bounds_;
  }

  // Null if the alphabet does not suit them.
  scan::LaneScanner* lanes() {
    if (!lanes_ && scan::LaneTable::suits(verifier().dfa().alphabet())) {
      lanes_ = std::make_unique<scan::LaneScanner>(verifier(), program_.automata().settings());
    }
    return lanes_.get();
  }

  // Gives `check` runs of text outside which no match lies. The matches of a guided run go to `on_match` instead. When
  // lines are being selected, a place that surely has a match goes to `select`. All return the position to go on from.
  template <typename Check>
  void find_candidates(std::string_view text, std::optional<CostTracker>& tracker, std::optional<Visit> select,
                       Check&& check, Visit on_match) {
    const RegexStartPlan& start = program_.start_plan();
    const std::size_t cycles_before = cycles();
    const std::size_t least_guided = start.can_be_empty ? SIZE_MAX : least_guided_run(select.has_value());
    RegexPlan::Method method = RegexPlan::Method::bit_parallel;
    std::size_t resume = 0;
    std::optional<GuidedRun> guided;
    const auto check_around = [&](std::size_t at) {
      if (at < resume) return resume;
      if (!guided || at > guided->run.end) {
        const Span run = start.match_bytes.run_around(text, at);
        assert(run.begin >= resume);
        if (run.size() < least_guided) {
          cycles_ += cost::candidate_run + run.size() / 2;
          resume = check(run);
          return resume;
        }
        bounds().begin(text, run);
        guided = {run, run.begin};
      }
      const scan::MatchReach& reach = program_.reach(method);
      resume = select ? select_near(text, at, reach, *guided, *select, check)
                      : search_near(text, at, reach, *guided, on_match);
      return resume;
    };
    const auto on_mark = [&](std::size_t at, bool certain) {
      cycles_ += cost::mark;
      if (!certain || !select) return check_around(at);
      resume = (*select)({at, at});
      return resume;
    };
    const auto on_matching_subject = [&](Span place) {
      resume = select ? (*select)(place) : check(subject_around(text, place, lines_));
      return resume;
    };

    if (select) bytes_selected_from_ += text.size();
    if (select && bytes_selected_from_ < start.marked_bytes) return scan_markers(start, text, on_mark);

    const RegexPlan& plan = program_.plan();
    if (!tracker) tracker.emplace(plan.costs);
    method = plan.methods[tracker->current()];
    const bool needs_no_cr =
        method == RegexPlan::Method::bit_parallel && start.markers && start.markers->needs_text_without_cr;
    if (needs_no_cr && text.find('\r') != std::string_view::npos) method = RegexPlan::Method::single_lane;
    switch (method) {
      case RegexPlan::Method::prefilter:
        if (select && plan.literals_are_matches && !lines_.multiline) {
          plan.prefilter->scan(text, effort_, [&](std::uint32_t, Span hit) { return on_mark(hit.begin, true); });
        } else if (select && start.match_bytes.runs_are_lines() && text.size() >= cost::long_text_bytes) {
          resume = select_candidate_lines(*plan.prefilter, text, *select, check_around);
        } else {
          plan.prefilter->scan(text, effort_, [&](std::uint32_t, Span hit) { return check_around(hit.begin); });
        }
        break;
      case RegexPlan::Method::bit_parallel: scan_markers(start, text, on_mark); break;
      case RegexPlan::Method::lanes:
      case RegexPlan::Method::single_lane: scan_dfa(text, method == RegexPlan::Method::lanes, on_matching_subject);
    }
    if (resume != stop) tracker->record(text.size(), cycles() - cycles_before);
  }

  // Where each candidate costs a whole line, the lines wait, and are checked several at once in lanes. The candidates
  // of a line that does not suit the lanes go to `check_alone`. Returns `stop` if either callback did.
  std::size_t select_candidate_lines(const literal::KeywordSet& prefilter, std::string_view text, Visit visit,
                                     FunctionRef<std::size_t(std::size_t)> check_alone) {
    constexpr std::size_t most_waiting = 64;
    waiting_lines_.clear();
    std::optional<Span> line;
    std::size_t resume = 0;
    prefilter.scan(text, effort_, [&](std::uint32_t, Span hit) {
      if (!line || hit.begin > line->end) line = subject_around(text, hit, lines_);
      cycles_ += cost::candidate_line;
      const bool suits_lanes = line->size() <= cost::long_text_bytes && line->end < text.size();
      const bool must_catch_up = !suits_lanes || waiting_lines_.size() == most_waiting;
      if (must_catch_up && !check_waiting_lines(text, visit)) {
        resume = stop;
      } else if (suits_lanes) {
        waiting_lines_.push_back(*line);
        resume = line->end + 1;
      } else {
        resume = check_alone(hit.begin);
      }
      return resume;
    });
    return resume != stop && check_waiting_lines(text, visit) ? 0 : stop;
  }

  // Returns false if `visit` asked to stop.
  bool check_waiting_lines(std::string_view text, Visit visit) {
    constexpr std::size_t fewest_for_lanes = 3;
    const bool in_lanes = waiting_lines_.size() >= fewest_for_lanes && !verifier().is_thrashing() && lanes() != nullptr;
    if (in_lanes) lanes_->keep_matching(text, waiting_lines_);
    for (const Span line : waiting_lines_) {
      const bool matches = in_lanes || verifier().contains(text, line);
      if (matches && visit(line) == stop) return false;
    }
    waiting_lines_.clear();
    return true;
  }

  void scan_markers(const RegexStartPlan& start, std::string_view text, scan::MarkerScanner::Mark mark) {
    if (!start.markers) return;
    if (!markers_) {
      const simd::Isa isa = program_.automata().settings().isa;
      markers_ = std::make_unique<scan::MarkerScanner>(*start.markers, lines_, isa);
      marker_cost_ = start.markers->cost(isa);
    }
    cycles_ += static_cast<std::size_t>(marker_cost_ * static_cast<double>(text.size() + cost::marker_start_bytes));
    markers_->scan(text, mark);
  }

  void scan_dfa(std::string_view text, bool in_lanes, Visit visit) {
    if (lines_.multiline) {
      if (verifier().contains(text, {0, text.size()})) visit({0, text.size()});
      return;
    }
    std::size_t at = 0;
    if (in_lanes && text.size() >= cost::long_text_bytes && lanes() != nullptr) at = lanes_->select(text, visit);
    while (at < text.size()) {
      const Span line{at, subject_end(text, at, lines_)};
      at = verifier().contains(text, line) ? visit(line) : line.end + 1;
    }
  }

  const RegexProgram& program_;
  LineRules lines_;
  // A method may be cheap for the one job and not for the other.
  std::optional<CostTracker> selecting_;
  std::optional<CostTracker> finding_;
  literal::KeywordSet::Effort effort_;
  std::unique_ptr<scan::Verifier> verifier_;
  std::unique_ptr<scan::LaneScanner> lanes_;
  std::unique_ptr<scan::MarkerScanner> markers_;
  double marker_cost_ = 0;
  std::unique_ptr<scan::BoundsFinder> bounds_;
  std::unique_ptr<GroupSearch> groups_;  // once a caller has asked for some
  std::unique_ptr<scan::ClassRunScanner> class_runs_;
  std::unique_ptr<LiteralGuide> guide_;
  std::optional<std::string_view> guided_subject_;  // the text up to its end, if next_match follows the literals
  std::vector<Span> waiting_lines_;
  std::size_t bytes_selected_from_ = 0;
  std::size_t cycles_ = 0;
};

}  // namespace

std::unique_ptr<RuleSearcher> RegexProgram::rule_searcher() const { return std::make_unique<RegexSearcher>(*this); }

}  // namespace kleene::engine
