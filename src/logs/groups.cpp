#include "logs/groups.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <chrono>
#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_set>
#include <vector>

#include "input/lines.h"
#include "logs/event.h"
#include "logs/live_output.h"
#include "logs/transactions.h"
#include "pipeline/direct_output.h"
#include "search/printout.h"
#include "search/time_filter.h"

namespace kleene::logs {
namespace {

using search::Chunk;
using search::Input;
using search::Printout;
using Detail = search::Requirements::Detail;

struct ParsedLine {
  // The entry is read in its place: a copy would wait for the narrow stores that have just made it.
  ParsedLine(Span place, std::string_view line, std::optional<Server> server, DecodedTexts& decoded)
      : span(place), entry(server ? read_log_entry(line, *server, decoded) : LogEntry()) {}

  Span span;
  search::Terms terms = 0;
  LogEntry entry;
};

// Finds the keys of a chunk's lines. One for each worker.
class KeyReader {
 public:
  KeyReader(const Grouping& grouping, LineRules rules) : server_(grouping.server), rules_(rules) {
    if (grouping.key) key_.emplace(*grouping.key);
    if (grouping.end) end_.emplace(*grouping.end);
  }

  // The entries view `text` and `decoded`.
  void read(std::string_view text, std::vector<ParsedLine>& lines, DecodedTexts& decoded) {
    lines.clear();
    decoded.clear();
    for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end) {
      end = search::end_of_line(text, begin, rules_.terminator);
      std::string_view line = text.substr(begin, end - begin);
      if (line.ends_with(rules_.terminator)) line.remove_suffix(1);
      lines.emplace_back(Span{begin, end}, line, server_, decoded);
    }
    if (key_) read_keys(text, lines);
    if (end_) read_ends(text, lines);
  }

 private:
  void read_keys(std::string_view text, std::vector<ParsedLine>& lines) {
    auto line = lines.begin();
    key_->find_all(text, [&](Span match) {
      while (line != lines.end() && line->span.end <= match.begin) ++line;
      if (line == lines.end()) return false;
      if (!line->entry.key.empty()) return true;
      key_->captures(text, match, spans_);
      if (spans_[1] != engine::unset_group) line->entry.key = spans_[1].in(text);
      return true;
    });
  }

  void read_ends(std::string_view text, std::vector<ParsedLine>& lines) {
    spans_.clear();
    end_->select_lines(text, spans_);
    auto line = lines.begin();
    for (const Span last : spans_) {
      while (line->span.begin < last.begin) ++line;
      line->entry.effect = LogEntry::Effect::ends;
    }
  }

  std::optional<Server> server_;
  LineRules rules_;
  std::optional<engine::Matcher> key_;
  std::optional<engine::Matcher> end_;
  std::vector<Span> spans_;
};

class GroupSearch {
 public:
  GroupSearch(const search::Query& query, const Grouping& grouping, const search::Run& run,
              const search::QuerySelectorFactory& make_selector)
      : query_(query),
        grouping_(grouping),
        run_(run),
        make_selector_(make_selector),
        prints_(run.report.needs.detail == Detail::lines),
        limit_(std::min({run.options.max_count, run.options.max_total,
                         run.report.needs.detail == Detail::any_match ? std::uint64_t{1} : search::no_limit})),
        sink_(run.sink),
        direct_(sink_),
        transactions_(prints_ || run.report.needs.statistics, [this](Group& group) { judge(group); }) {}

  search::Summary run() {
    const StopSignal::Listener relay(run_.stop, [this] { stop_.raise(); });
    const search::Run shared_run{run_.options, run_.report, sink_, &stop_, run_.misreading};
    const auto make_handler = [&](unsigned /*worker*/) { return std::make_unique<Handler>(*this); };
    const search::Summary read = shared_run.read_inputs(query_.main.options().lines, make_handler);
    if (tick_fault_) std::rethrow_exception(tick_fault_);
    summary_.inputs = read.inputs;
    summary_.misread = read.misread;

    print_directly([this] { transactions_.finish(); });
    if (!has_transactions_ && !inputs_.empty() && !is_done()) warn_of_no_keys();
    summary_.bytes_printed = sink_.bytes();
    return summary_;
  }

 private:
  // An Input that outlives its file, as an open transaction may.
  struct KeptInput {
    std::string path;
    Input input;
  };

  struct Worker : search::UnitWorker {
    explicit Worker(const GroupSearch& owner)
        : UnitWorker(owner.make_selector_, owner.run_.report),
          keys(owner.grouping_, owner.query_.main.options().lines) {}

    KeyReader keys;
  };

  class Handler final : public search::InputHandler {
   public:
    explicit Handler(GroupSearch& owner) : owner_(owner) {}

    bool begin(const Input& input, search::Output& /*out*/) override {
      input_ = &input;
      kept_ = nullptr;
      const TypedRange& range = owner_.run_.options.times;
      if (range) times_.emplace(range, input, owner_.query_.main.options().lines.terminator);
      return true;
    }

    std::unique_ptr<search::ChunkTask> make_task() override { return std::make_unique<Task>(owner_, *this); }

    void end(const search::InputEnd& end, search::Output& out) override {
      ticker_.reset();
      out.wait_for_turn();
      ++owner_.summary_.searched;
      owner_.summary_.bytes_searched += end.bytes;
      if (const auto warning = times_ ? times_->warning(*input_) : std::nullopt) out.report(*warning);
    }

    // The rest is only for this input's turn.

    // Whether the input is a pipe, whose groups a ticker may end at any time. They are then printed as they end.
    bool is_live() {
      const bool is_pipe = !input_->size && !input_->walked;
      if (!is_pipe || owner_.run_.options.input.buffering == search::Buffering::block) return false;
      if (!ticker_) ticker_.emplace(std::chrono::seconds(1), [this] { owner_.tick(); });
      return true;
    }

    void file_lines(const Chunk& chunk, const std::vector<ParsedLine>& lines) {
      if (kept_ == nullptr) {
        kept_ = &owner_.inputs_.emplace_back(KeptInput{std::string(input_->path), *input_});
        kept_->input.path = kept_->path;
      }
      owner_.file_lines(kept_->input, chunk, lines, times_);
    }

   private:
    GroupSearch& owner_;
    const Input* input_ = nullptr;
    KeptInput* kept_ = nullptr;
    std::optional<search::TimeFilter> times_;
    std::optional<Ticker> ticker_;
  };

  class Task final : public search::ChunkTask {
   public:
    Task(GroupSearch& owner, Handler& handler) : owner_(owner), handler_(handler) {}

    void scan(const Chunk& chunk, unsigned worker) override {
      Worker& tools = owner_.worker(worker);
      tools.keys.read(chunk.text, lines_, decoded_);
      tools.selector->match_terms(chunk.text, lines_);
    }

    search::ChunkDecision order(const Chunk& chunk, unsigned worker, search::Output& out) override {
      out.wait_for_turn();
      const bool is_live = handler_.is_live();
      const std::lock_guard lock(owner_.tick_mutex_);
      printout_.clear();
      if (is_live) {
        owner_.print_directly([&] { handler_.file_lines(chunk, lines_); });
      } else {
        owner_.destination_ = {&printout_, &owner_.worker(worker), false};
        handler_.file_lines(chunk, lines_);
      }
      if (owner_.is_done()) out.stop_after_input();
      return {.format = !printout_.empty(), .stop = owner_.is_done()};
    }

    void format(const Chunk& /*chunk*/, unsigned worker, search::Results& out) override {
      printout_.write(owner_.worker(worker), out);
    }

   private:
    GroupSearch& owner_;
    Handler& handler_;
    std::vector<ParsedLine> lines_;
    DecodedTexts decoded_;
    Printout printout_;
  };

  // Where the groups go that end now.
  struct Destination {
    Printout* printout = nullptr;
    Worker* tools = nullptr;
    bool is_direct = false;  // to the sink at once, and not by way of a format step
  };

  Worker& worker(unsigned number) {
    return workers_.get(number, [&] { return std::make_unique<Worker>(*this); });
  }
  [[nodiscard]] bool selects(search::Terms terms) const { return query_.accepts(terms) != run_.options.invert; }
  [[nodiscard]] bool is_done() const { return summary_.selected >= limit_ || !direct_.is_open(); }

  void file_lines(const Input& input, const Chunk& chunk, const std::vector<ParsedLine>& lines,
                  std::optional<search::TimeFilter>& times) {
    if (times) times->start(chunk.text);
    std::uint64_t number = chunk.first_line;
    for (const ParsedLine& line : lines) {
      if (line.entry.effect == LogEntry::Effect::disconnects) {
        transactions_.note_disconnection(line.entry, position_ + line.span.begin);
      }
      if (line.entry.may_join() || selects(line.terms)) {
        const LogLine logged{&input,
                             {line.span.in(chunk.text), chunk.offset + line.span.begin, number},
                             position_ + line.span.begin,
                             line.terms,
                             !times || times->holds(line.span.begin)};
        if (transactions_.add(line.entry, logged)) {
          has_transactions_ = true;
        } else {
          judge_alone(logged);
        }
      }
      ++number;
    }
    if (times) times->pass(chunk.text);
    position_ += chunk.text.size();
    transactions_.advance(position_);
  }

  // Runs `end_groups`, and prints the groups that it ends. The pipeline must hold no output.
  void print_directly(FunctionRef<void()> end_groups) {
    if (!direct_tools_) direct_tools_.emplace(*this);
    destination_ = {&direct_printout_, &*direct_tools_, true};
    end_groups();
    direct_.flush();
  }

  // Ends the transactions that have lingered since the tick before last.
  void tick() noexcept {
    bool is_over = true;
    try {
      const std::lock_guard lock(tick_mutex_);
      print_directly([this] { transactions_.end_lingering_before(tick_positions_[0]); });
      tick_positions_ = {tick_positions_[1], position_};
      is_over = is_done();
    } catch (...) {
      tick_fault_ = std::current_exception();
    }
    if (is_over) stop_.raise();
  }

  void judge(const Group& group) {
    if (!admit(group.terms, group.is_in_range)) return;
    for (const Group::Run& run : group.runs) {
      const search::Lines lines{run.span.in(group.text), run.offset, run.number};
      note_matches(run.input, lines.text);
      if (!prints_) continue;
      const Printout::Divider divider = &run == &group.runs.front() ? first_divider() : Printout::Divider::none;
      destination_.printout->add_copy({run.input, lines, summary_.selected, divider});
    }
    print_if_direct();
  }

  // A line of no transaction is a group of its own. It needs no copy, since it is printed before its chunk is gone.
  void judge_alone(const LogLine& line) {
    if (!admit(line.terms, line.is_in_range)) return;
    note_matches(line.input, line.place.text);
    if (prints_) destination_.printout->add({line.input, line.place, summary_.selected, first_divider()});
    print_if_direct();
  }

  // Whether a group that has ended is selected. If so, it is counted.
  bool admit(search::Terms terms, bool is_in_range) {
    if (!selects(terms) || !is_in_range || is_done()) return false;
    assert(destination_.printout != nullptr && destination_.tools != nullptr);
    ++summary_.selected;
    summary_.with_match = std::max<std::uint64_t>(1, summary_.with_match);
    return true;
  }

  void note_matches(const Input* input, std::string_view lines) {
    if (!run_.report.needs.statistics) return;
    summary_.matches += destination_.tools->count_matches(lines);
    matched_inputs_.insert(input);
    summary_.with_match = matched_inputs_.size();
  }

  [[nodiscard]] Printout::Divider first_divider() const {
    const bool is_spaced = run_.report.spacing.within_input && summary_.selected > 1;
    return is_spaced ? Printout::Divider::blank_line : Printout::Divider::none;
  }

  void print_if_direct() {
    if (!prints_ || !destination_.is_direct) return;
    destination_.printout->write(*destination_.tools, direct_);
    direct_.flush_if_full();
  }

  void warn_of_no_keys() {
    std::string message = inputs_.size() > 1 ? "warning: no line of this or the later inputs" : "warning: no line";
    message += grouping_.server ? " has a queue id of " + std::string(name_of(*grouping_.server)) : " has a key";
    sink_.report({search::Problem::Kind::misread, inputs_.front().path, message + ", so each is a group of its own"});
  }

  const search::Query& query_;
  const Grouping& grouping_;
  const search::Run& run_;
  const search::QuerySelectorFactory& make_selector_;
  const bool prints_;
  const std::uint64_t limit_;
  PerWorker<Worker> workers_;
  SharedSink sink_;
  StopSignal stop_;

  // The rest belongs to the input whose turn it is, and while that has a ticker, to whichever holds this lock.
  std::mutex tick_mutex_;
  search::DirectOutput direct_;
  Printout direct_printout_;
  std::optional<Worker> direct_tools_;
  Destination destination_;
  Transactions transactions_;
  bool has_transactions_ = false;
  std::deque<KeptInput> inputs_;
  std::unordered_set<const Input*> matched_inputs_;  // for statistics
  std::uint64_t position_ = 0;                       // in bytes, through all the inputs
  std::array<std::uint64_t, 2> tick_positions_{};    // at the last two ticks
  std::exception_ptr tick_fault_;
  search::Summary summary_;
};

}  // namespace

search::Summary search_groups(const search::Query& query, const Grouping& grouping, const search::Run& run,
                              const search::QuerySelectorFactory& make_selector) {
  return GroupSearch(query, grouping, run, make_selector).run();
}

}  // namespace kleene::logs
