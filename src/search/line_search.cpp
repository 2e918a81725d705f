#include "search/line_search.h"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <utility>

#include "engine/safe_cuts.h"
#include "kleene/error.h"
#include "search/context.h"
#include "search/multiline.h"
#include "search/selection.h"
#include "search/shown_lines.h"
#include "search/time_filter.h"

namespace kleene::search {
namespace {

using Detail = Requirements::Detail;
using Clock = std::chrono::steady_clock;

// What the workers of one search share.
class LineSearch {
 public:
  LineSearch(const engine::Pattern& pattern, const Run& run, const SelectorFactory& make_selector);

  Summary run();

 private:
  class Handler;
  class Task;

  // The least work that gives what is needed.
  enum class Method : std::uint8_t {
    select,
    count,
    count_matches,  // without selecting their lines first
    select_first,   // only a chunk's first line with a match: from there on, Formatter::matches needs no selection
  };

  struct alignas(64) Worker {
    std::unique_ptr<Selector> selector;
    std::unique_ptr<Formatter> formatter;
    LinePicker picker;
    std::unique_ptr<FunctionFinder> function_finder;
    Summary summary{};
  };

  void choose_method();
  [[nodiscard]] bool may_use_safe_cuts() const;
  Worker& worker(unsigned index);

  const engine::Pattern& pattern_;
  const Run& run_;
  const Options& options_;
  const SelectorFactory& make_selector_;
  const Requirements& needs_;
  LineRules rules_;
  bool whole_inputs_;  // a selector gets each chunk in one call: a whole input, or the text between two safe cuts
  ContextSize context_;
  bool shows_lines_;
  bool shows_function_ = shows_lines_ && options_.shows_function;
  std::uint64_t limit_;  // of selected lines in one input
  Method method_ = Method::select;
  engine::SafeCuts safe_cuts_{pattern_.program(), needs_.ties_line_ends ? engine::SafeCuts::MatchEnds::avoided
                                                                        : engine::SafeCuts::MatchEnds::allowed};
  PerWorker<Worker> workers_;
  std::uint64_t total_left_;  // belongs to the input whose turn it is
};

// The state of the input in hand. Only the order step changes it, but for the atomic flag.
class LineSearch::Handler final : public InputHandler {
 public:
  Handler(LineSearch& search, unsigned worker)
      : search_(search), worker_(search.worker(worker)), context_(search.context_) {}

  bool begin(const Input& input, Output& out) override;
  std::unique_ptr<ChunkTask> make_task() override;
  void end(const InputEnd& end, Output& out) override;

 private:
  friend class Task;
  LineSearch& search_;
  Worker& worker_;

  const Input* input_ = nullptr;
  InputResult result_;
  ContextTracker context_;
  std::uint64_t left_ = 0;                   // how many more lines may be selected
  std::uint64_t selected_until_ = 0;         // the offset after the last of them
  std::optional<std::uint64_t> stopped_at_;  // the offset at which a limit ended the search
  std::optional<FunctionLine> last_function_;
  bool cut_line_is_counted_ = false;  // the last chunk ended within a line that has a match
  std::optional<Problem> problem_;
  std::optional<TimeFilter> first_times_;  // as at the input's start; the tasks copy it
  std::optional<TimeFilter> times_;
  std::uint64_t first_position_ = 0;
  Clock::time_point start_;
  std::atomic<bool> withheld_line_{false};
};

class LineSearch::Task final : public ChunkTask {
 public:
  explicit Task(Handler& handler) : handler_(handler), search_(handler.search_) {}

  void scan(const Chunk& chunk, unsigned worker) override;
  ChunkDecision order(const Chunk& chunk, unsigned worker, Output& out) override;
  void format(const Chunk& chunk, unsigned worker, Results& out) override;

 private:
  Worker& tools_of(unsigned worker);
  void select(LinePicker& picker, std::uint64_t limit);
  void count_cut_line_once(LinePicker& picker);
  void cut_before_fault(LinePicker& picker);
  void pass_functions(const Chunk& chunk);
  bool cut_before_binary(const Chunk& chunk, LinePicker& picker);
  std::optional<std::size_t> cut_at_nonmatch(LinePicker& picker);
  std::optional<std::size_t> apply_limits(LinePicker& picker, Output& out);

  Handler& handler_;
  LineSearch& search_;
  std::string_view text_;  // the chunk, or as much of it as counts
  Selection selection_;
  std::uint64_t matches_ = 0;
  MultilineMatches multiline_matches_;
  ContextCarry carry_;
  ChunkFunctions functions_;
  std::optional<TimeFilter> times_;
  bool is_dense_ = false;       // for TimeFilter::count
  std::optional<Error> fault_;  // the pattern hit a limit on the line after text_
};

LineSearch::LineSearch(const engine::Pattern& pattern, const Run& run, const SelectorFactory& make_selector)
    : pattern_(pattern),
      run_(run),
      options_(run.options),
      make_selector_(make_selector),
      needs_(run.report.needs),
      rules_(pattern.options().lines),
      whole_inputs_(run.plan(rules_).whole_inputs),
      context_{.terminator = rules_.terminator},
      shows_lines_(needs_.detail == Detail::lines),
      limit_(std::min(options_.max_count, options_.max_total)),
      total_left_(options_.max_total) {
  if (shows_lines_ && options_.passthru) {
    context_.after = no_limit;
    context_.everything = true;
  } else if (shows_lines_) {
    context_.before = options_.before_context;
    context_.after = options_.after_context;
  }
  if (needs_.detail < Detail::counts && !needs_.statistics) limit_ = std::min<std::uint64_t>(limit_, 1);

  choose_method();
}

void LineSearch::choose_method() {
  if (limit_ != no_limit || options_.stop_on_nonmatch) return;
  if (needs_.only_match_count && !options_.invert && !make_selector_ && !options_.times)
    method_ = Method::count_matches;
  if (needs_.statistics || rules_.multiline) return;
  if (needs_.detail == Detail::counts) method_ = Method::count;
  if (options_.times) return;
  if (shows_lines_ && needs_.only_matches && !needs_.selected_lines && !shows_function_ && !needs_.gaps &&
      !options_.invert && !make_selector_ && context_.before == 0 && context_.after == 0) {
    method_ = Method::select_first;
  }
}

// Whether a chunk may end wherever no match can cross: within a long line, or within a file under --multiline.
bool LineSearch::may_use_safe_cuts() const {
  if (make_selector_ || options_.whole_inputs || options_.times) return false;
  // Under -v the lines before a selected one have matches to mark, which only their own chunk knows.
  if (rules_.multiline) return !options_.invert || (context_.before == 0 && !shows_function_);
  if (options_.invert) return false;
  if (method_ == Method::select_first) return needs_.line_parts;
  const bool any_match_will_do = needs_.detail < Detail::counts && !needs_.statistics && options_.max_count == no_limit;
  return method_ != Method::select || (any_match_will_do && !options_.stop_on_nonmatch);
}

LineSearch::Worker& LineSearch::worker(unsigned index) {
  return workers_.get(index, [&] {
    std::unique_ptr<Selector> selector;
    if (make_selector_) {
      selector = make_selector_();
    } else {
      selector =
          rules_.multiline ? std::make_unique<MultilineSelector>(pattern_) : std::make_unique<Selector>(pattern_);
    }
    std::unique_ptr<Formatter> formatter = run_.report.make_formatter(*selector);
    const LinePicker picker(*selector, rules_, options_.invert, whole_inputs_);
    return std::make_unique<Worker>(Worker{std::move(selector), std::move(formatter), picker,
                                           shows_function_ ? std::make_unique<FunctionFinder>(rules_) : nullptr});
  });
}

Summary LineSearch::run() {
  Run run = run_;
  if (may_use_safe_cuts()) run.safe_cuts = &safe_cuts_;
  Summary total = run.read_inputs(rules_, [&](unsigned index) { return std::make_unique<Handler>(*this, index); });
  workers_.for_each([&](const Worker& each) { total.add(each.summary); });
  return total;
}

bool LineSearch::Handler::begin(const Input& input, Output& out) {
  input_ = &input;
  result_ = {};
  context_.restart();
  left_ = search_.limit_;
  selected_until_ = 0;
  stopped_at_.reset();
  last_function_.reset();
  cut_line_is_counted_ = false;
  problem_.reset();
  if (search_.options_.times) times_ = first_times_.emplace(search_.options_.times, input, search_.rules_.terminator);
  withheld_line_.store(false, std::memory_order_relaxed);
  first_position_ = out.position();
  if (search_.needs_.statistics) start_ = Clock::now();
  return left_ > 0;
}

std::unique_ptr<ChunkTask> LineSearch::Handler::make_task() { return std::make_unique<Task>(*this); }

void LineSearch::Handler::end(const InputEnd& end, Output& out) {
  result_.withheld |= withheld_line_ && search_.options_.input.binary != BinaryFiles::skip;
  context_.restart();  // to let go of the lines it holds
  result_.failed = end.failed || problem_;
  result_.binary_offset = end.binary_offset;
  result_.lines = end.lines;
  // The rest of the last chunk does not count, or the figure would depend on where chunks are cut.
  result_.bytes_searched = std::min(end.bytes, stopped_at_.value_or(no_limit));
  result_.bytes_printed = out.position() - first_position_;
  if (search_.needs_.statistics) result_.elapsed = Clock::now() - start_;
  worker_.formatter->end(*input_, result_, out);
  if (problem_) out.report(*problem_);
  if (const auto warning = times_ ? times_->warning(*input_) : std::nullopt) out.report(*warning);
  if (result_.selected > 0 && search_.needs_.detail == Detail::any_match && !search_.needs_.statistics) {
    out.stop_after_input();
  }

  worker_.summary.add(result_);
}

// A chunk's steps may run on different workers, so its multiline matches are kept in the task and lent to each
// selector.
LineSearch::Worker& LineSearch::Task::tools_of(unsigned worker) {
  Worker& tools = search_.worker(worker);
  if (search_.rules_.multiline && !search_.make_selector_) {
    static_cast<MultilineSelector&>(*tools.selector).keep_matches_in(multiline_matches_);
  }
  return tools;
}

void LineSearch::Task::scan(const Chunk& chunk, unsigned worker) {
  Worker& tools = tools_of(worker);
  LinePicker& picker = tools.picker;
  if (tools.function_finder) tools.function_finder->find(handler_.input_->path, chunk.text, functions_.lines);
  text_ = chunk.text;
  fault_.reset();
  if (handler_.first_times_) times_ = handler_.first_times_;
  try {
    select(picker, search_.limit_);
  } catch (const Error& error) {
    if (search_.whole_inputs_) throw;
    fault_ = error;
    cut_before_fault(picker);
  }
}

void LineSearch::Task::select(LinePicker& picker, std::uint64_t limit) {
  selection_.clear();
  if (search_.method_ == Method::count_matches) {
    matches_ = picker.count_matches(text_);
    selection_.count = std::min<std::uint64_t>(matches_, 1);
    return;
  }
  if (times_ && search_.method_ == Method::count && !search_.whole_inputs_) {
    selection_.count = times_->count(text_, picker, is_dense_);
  } else if (times_) {
    picker.select(text_, no_limit, selection_);
    times_->narrow(text_, selection_, limit);
  } else if (search_.method_ == Method::count) {
    selection_.count = picker.count(text_);
  } else if (search_.method_ == Method::select) {
    picker.select(text_, limit, selection_);
  }
  if (search_.method_ == Method::select_first) picker.select(text_, 1, selection_);
  if (search_.needs_.statistics) matches_ = picker.count_matches(text_, selection_);
}

// A long line may be cut across chunks, each of which counts it if its own part has a match. This takes back all but
// the first of those counts.
void LineSearch::Task::count_cut_line_once(LinePicker& picker) {
  const char terminator = search_.rules_.terminator;
  const bool continues_counted_line = handler_.cut_line_is_counted_;
  const bool is_cut_at_end = !text_.empty() && !text_.ends_with(terminator);
  if (!continues_counted_line && !is_cut_at_end) return;
  const std::size_t last_line = start_of_line(text_, text_.size(), terminator);
  const bool has_any = selection_.count > 0;
  if (last_line == 0) {
    handler_.cut_line_is_counted_ = continues_counted_line || has_any;
    if (continues_counted_line) selection_.count = 0;
    return;
  }
  handler_.cut_line_is_counted_ = is_cut_at_end && has_any && picker.count(text_.substr(last_line)) > 0;
  if (continues_counted_line && has_any)
    selection_.count -= picker.count(text_.substr(0, end_of_line(text_, 0, terminator)));
}

// The pattern has hit a limit somewhere in the chunk. This finds the line, and keeps the lines before it, so that the
// output does not depend on where chunks are cut.
void LineSearch::Task::cut_before_fault(LinePicker& picker) {
  const std::string_view all = text_;
  std::size_t good = 0;
  try {
    while (good < all.size()) {
      text_ = all.substr(good, end_of_line(all, good, search_.rules_.terminator) - good);
      select(picker, 1);
      good += text_.size();
    }
  } catch (const Error& error) {
    fault_ = error;
  }
  text_ = all.substr(0, good);
  select(picker, search_.limit_);
}

// Drops the chunk's text from where the input turns binary. True if the part dropped has a selected line.
bool LineSearch::Task::cut_before_binary(const Chunk& chunk, LinePicker& picker) {
  const std::string_view binary_part = text_.substr(chunk.binary_from);
  const std::uint64_t all = selection_.count;
  text_ = text_.substr(0, chunk.binary_from);
  select(picker, search_.limit_);
  if (search_.method_ != Method::select_first) return all > selection_.count;
  Selection in_binary_part;
  picker.select(binary_part, 1, in_binary_part);
  return in_binary_part.count > 0;
}

// Keeps only the input's first run of selected lines. Gives the end of the line after it, if this chunk has that.
std::optional<std::size_t> LineSearch::Task::cut_at_nonmatch(LinePicker& picker) {
  const bool has_begun = handler_.result_.selected > 0;
  if (!has_begun && selection_.count == 0) return std::nullopt;
  const bool is_broken = selection_.runs.empty() || (has_begun && selection_.runs[0].begin > 0);
  const Span run = is_broken ? Span{} : selection_.runs[0];
  if (run.end >= text_.size()) return std::nullopt;

  // A match over several lines counts as one, so then the run's count is found by bisection.
  std::uint64_t most = std::min<std::uint64_t>(selection_.count, lines_in(run.in(text_), search_.rules_.terminator));
  for (std::uint64_t least = search_.rules_.multiline ? 1 : most; least < most;) {
    const std::uint64_t middle = most - (most - least) / 2;
    select(picker, middle);
    if (selection_.runs.size() > 1) {
      most = middle - 1;
    } else {
      least = middle;
    }
  }
  if (selection_.count != most) select(picker, most);
  return end_of_line(text_, run.end, search_.rules_.terminator);
}

// Cuts the selection down to what -m, --max-total and --stop-on-nonmatch leave. Under the last, it gives the end of the
// line that stops the search, if this chunk has it. A line past a limit is not selected, so it stops the search too.
std::optional<std::size_t> LineSearch::Task::apply_limits(LinePicker& picker, Output& out) {
  const Options& options = search_.options_;
  const bool shares_total = options.max_total != no_limit && selection_.count > 0;
  if (shares_total) {
    out.wait_for_turn();
    handler_.left_ = std::min(handler_.left_, search_.total_left_);
  }
  if (selection_.count > handler_.left_) select(picker, handler_.left_);
  const std::optional<std::size_t> nonmatch_end = options.stop_on_nonmatch ? cut_at_nonmatch(picker) : std::nullopt;
  assert(selection_.count <= handler_.left_);
  handler_.left_ = nonmatch_end ? 0 : handler_.left_ - selection_.count;
  if (shares_total) {
    assert(selection_.count <= search_.total_left_);
    search_.total_left_ -= selection_.count;
    if (search_.total_left_ == 0) out.stop_after_input();
  }
  return nonmatch_end;
}

// Takes the last function line of the chunks before, and leaves this chunk's for those after.
void LineSearch::Task::pass_functions(const Chunk& chunk) {
  functions_.earlier = selection_.runs.empty() ? std::nullopt : handler_.last_function_;
  if (functions_.lines.empty()) return;
  const Span last = functions_.lines.back();
  const std::uint64_t lines_before = simd::count_byte(chunk.text.substr(0, last.begin), search_.rules_.terminator);
  handler_.last_function_ = {std::string(last.in(chunk.text)), chunk.offset + last.begin,
                             chunk.first_line + lines_before};
}

// The scan selected lines as if nothing came before the chunk. This corrects that selection by the state of the input,
// updates the state, and decides whether the chunk is formatted and whether the input ends here.
ChunkDecision LineSearch::Task::order(const Chunk& chunk, unsigned worker, Output& out) {
  Worker& tools = tools_of(worker);
  InputResult& result = handler_.result_;
  if (times_ && handler_.times_) {
    // The scan could not know the time of the lines that the chunk starts with, and took it to be out of range.
    times_->assume_start(handler_.times_->starts_within());
    if (times_->needs_start() && times_->starts_within()) select(tools.picker, search_.limit_);
    handler_.times_->pass(chunk.text);
  }
  const BinaryFiles binary = search_.options_.input.binary;
  const bool skips_binary = handler_.input_->is_skipped_if_binary(binary);
  const bool turns_binary =
      chunk.binary_from < text_.size() && (skips_binary || (search_.shows_lines_ && !search_.needs_.binary_lines));
  const bool binary_match = turns_binary && cut_before_binary(chunk, tools.picker);
  if (search_.method_ == Method::count && search_.may_use_safe_cuts()) count_cut_line_once(tools.picker);
  const std::optional<std::size_t> nonmatch_end = apply_limits(tools.picker, out);
  if (handler_.left_ == 0 && !turns_binary) text_ = chunk.text;  // what follows is at most context, fault or no fault
  if (nonmatch_end) text_ = text_.substr(0, *nonmatch_end);

  result.selected += selection_.count;
  result.matches += matches_;
  if (!selection_.runs.empty()) handler_.selected_until_ = chunk.offset + selection_.runs.back().end;

  if (search_.shows_function_) pass_functions(chunk);

  ChunkDecision decision;
  if (search_.method_ == Method::select_first) {
    decision.format = selection_.count > 0;
  } else if (search_.shows_lines_) {
    decision.format = handler_.context_.pass(chunk, text_, selection_.runs, carry_);
    if (decision.format && !std::exchange(result.begun, true)) tools.formatter->begin(*handler_.input_, out);
  }

  // The input ends at a limit once the context is complete, at binary data, or at a fault.
  decision.stop = true;
  if (handler_.left_ == 0) {
    decision.stop = turns_binary || nonmatch_end || !handler_.context_.owes_lines();
    if (result.selected == search_.options_.max_count) decision.resume_at = handler_.selected_until_;
    const std::uint64_t shown_until = std::max(handler_.selected_until_, handler_.context_.shown_until().value_or(0));
    if (decision.stop) handler_.stopped_at_ = nonmatch_end ? chunk.offset + *nonmatch_end : shown_until;
    decision.stopped_at = handler_.stopped_at_;
  } else if (turns_binary && skips_binary) {
    // GNU grep's -I takes back even the lines that it has printed.
    if (binary == BinaryFiles::skip || !search_.shows_lines_) result.selected = 0;
    result.abandoned = true;
  } else if (binary_match) {
    result.withheld = true;
    ++result.selected;
  } else if (fault_) {
    handler_.problem_ = Problem::of(*fault_, handler_.input_->path);
  } else {
    decision.stop = false;
  }
  return decision;
}

void LineSearch::Task::format(const Chunk& chunk, unsigned worker, Results& out) {
  const Worker& tools = tools_of(worker);
  Formatter& formatter = *tools.formatter;
  const Input& input = *handler_.input_;
  if (search_.method_ == Method::select_first) {
    assert(!selection_.runs.empty());
    const std::size_t begin = selection_.runs.front().begin;
    const std::uint64_t lines_before =
        search_.needs_.line_numbers ? simd::count_byte(text_.substr(0, begin), search_.rules_.terminator) : 0;
    return formatter.matches(input, {text_.substr(begin), chunk.offset + begin, chunk.first_line + lines_before}, out);
  }

  ShownLines shown(
      {search_.options_, search_.needs_, search_.context_, input, formatter, out, tools.function_finder.get()});
  shown.show_chunk(chunk, text_, selection_.runs, carry_, functions_);
  if (shown.has_withheld()) handler_.withheld_line_ = true;
  carry_ = {};
}

}  // namespace

Summary search_lines(const engine::Pattern& pattern, const Run& run, const SelectorFactory& make_selector) {
  return LineSearch(pattern, run, make_selector).run();
}

}  // namespace kleene::search
