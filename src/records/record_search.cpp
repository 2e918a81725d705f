#include "records/record_search.h"

#include <algorithm>
#include <cassert>
#include <chrono>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "records/fault_reporter.h"
#include "records/kept_text.h"
#include "records/line_cuts.h"
#include "records/view_formatter.h"
#include "search/printout.h"
#include "search/time_filter.h"
#include "simd/simd.h"

namespace kleene::records {
namespace {

using search::Chunk;
using search::Printout;
using Detail = search::Requirements::Detail;

struct RecordWorker : search::UnitWorker {
  RecordWorker(const search::QuerySelectorFactory& make_selector, const search::Report& report,
               const RecordFormat& format, const Demand& demand)
      : UnitWorker(make_selector, report), cutter(format.make_cutter(demand)), view(format.make_view()) {}

  std::unique_ptr<RecordCutter> cutter;
  std::unique_ptr<View> view;  // null if the format has none
  search::Summary summary;
};

// What the workers of one search share.
struct RecordSearch {
  const search::Query& query;
  const RecordFormat& format;
  const search::Options& options;
  const search::Report& report;
  const search::QuerySelectorFactory& make_selector;
  PerWorker<RecordWorker> workers{};

  RecordWorker& worker(unsigned number) {
    return workers.get(number, [&] {
      // Context is made of records that fail, and statistics come with each record's number.
      const bool has_context = options.before_context > 0 || options.after_context > 0 || report.needs.gaps;
      const Demand demand{options.invert, options.invert || has_context || report.needs.statistics};
      return std::make_unique<RecordWorker>(make_selector, report, format, demand);
    });
  }
};

// A record, or a part of one.
struct Record {
  search::Lines place{};  // its text views the chunk in hand, until keep()
  KeptText kept{};        // its text from then on
  std::uint64_t end = 0;  // in the input
  std::uint64_t number = 0;
  search::Terms terms = 0;
  bool is_in_range = true;  // of time, by its first line

  [[nodiscard]] std::string_view text() const { return kept.empty() ? place.text : kept.view(); }
  void keep() { kept.append(std::exchange(place.text, {})); }
  void append(const Record& part) {
    keep();
    kept.append(part.text());
    end = part.end;
    terms |= part.terms;
  }
};

// What the ordered step leaves for the format step.
struct ChunkOutput {
  Printout printout;
  std::deque<KeptText> texts;  // of the printout's records that do not lie in the chunk
  std::vector<search::Problem> problems;

  [[nodiscard]] bool empty() const { return printout.empty() && problems.empty(); }
  void clear() {
    printout.clear();
    texts.clear();
    problems.clear();
  }
  void write(RecordWorker& worker, search::Results& out) {
    printout.write(worker, out);
    texts.clear();
    for (search::Problem& problem : problems) out.report(std::move(problem));
    problems.clear();
  }
};

// Decides, in order, which records of one input are printed.
class RecordHandler final : public search::InputHandler {
 public:
  RecordHandler(RecordSearch& search, unsigned worker)
      : search_(search),
        options_(search.options),
        needs_(search.report.needs),
        worker_(worker),
        keeps_text_(needs_.detail == Detail::lines || needs_.statistics) {}

  bool begin(const search::Input& input, search::Output& out) override {
    state_ = {};
    state_.input = &input;
    if (options_.times) state_.times.emplace(options_.times, input, search_.query.main.options().lines.terminator);
    state_.joiner = search_.format.make_joiner();
    state_.faults = std::make_unique<FaultReporter>(input, options_.input);
    state_.start = std::chrono::steady_clock::now();
    state_.position = out.position();
    return options_.max_count > 0;
  }

  std::unique_ptr<search::ChunkTask> make_task() override { return std::make_unique<Task>(*this); }

  void end(const search::InputEnd& end, search::Output& out) override {
    RecordWorker& worker = search_.worker(worker_);
    Cut cut;
    ChunkOutput last;
    const bool was_read_whole = !end.stopped && !end.failed && !is_done();
    state_.joiner->finish(*worker.selector, cut);
    take_cut({}, cut, {worker, last, out});
    if (was_read_whole) {
      for (const Fault& fault : cut.faults) last.problems.push_back(state_.faults->at_end(fault.message));
    }
    last.write(worker, out);

    search::InputResult& result = state_.result;
    result.lines = end.lines;
    result.bytes_searched = std::min(end.bytes, state_.stopped_at);
    result.bytes_printed = out.position() - state_.position;
    result.elapsed = std::chrono::steady_clock::now() - state_.start;
    result.failed = end.failed;
    result.binary_offset = end.binary_offset;
    worker.formatter->end(*state_.input, result, out);
    if (const auto warning = state_.times ? state_.times->warning(*state_.input) : std::nullopt) out.report(*warning);
    worker.summary.add(result);
    // The records that were not read may have any field.
    if (is_done()) worker.summary.fields_found = UINT64_MAX;
    if (needs_.detail == Detail::any_match && !needs_.statistics && result.selected > 0) out.stop_after_input();
  }

 private:
  struct Step {
    RecordWorker& worker;
    ChunkOutput& output;
    search::Output& out;
  };

  class Task final : public search::ChunkTask {
   public:
    explicit Task(RecordHandler& handler) : handler_(handler) {}

    void scan(const Chunk& chunk, unsigned worker) override {
      RecordWorker& tools = handler_.search_.worker(worker);
      cut_.parts.clear();
      cut_.faults.clear();
      cut_.ends.clear();
      tools.cutter->scan(chunk.text, *tools.selector, cut_);
      number_parts(chunk);
      is_numbered_ = !cut_.parts.empty();
    }

    search::ChunkDecision order(const Chunk& chunk, unsigned worker, search::Output& out) override {
      RecordWorker& tools = handler_.search_.worker(worker);
      handler_.state_.joiner->join(chunk, *tools.selector, cut_);
      if (!is_numbered_) number_parts(chunk);
      output_.clear();
      const bool goes_on = handler_.take_chunk(chunk, cut_, {tools, output_, out});
      search::ChunkDecision decision{.format = !output_.empty(), .stop = !goes_on};
      if (handler_.is_done()) decision.stopped_at = handler_.state_.stopped_at;
      return decision;
    }

    void format(const Chunk& /*chunk*/, unsigned worker, search::Results& out) override {
      output_.write(handler_.search_.worker(worker), out);
    }

   private:
    void number_parts(const Chunk& chunk) {
      if (!handler_.needs_.line_numbers) return;
      const char terminator = handler_.search_.query.main.options().lines.terminator;
      std::size_t counted = 0;
      std::uint64_t lines = 0;
      for (RecordPart& part : cut_.parts) {
        lines += simd::count_byte(Span{counted, part.span.begin}.in(chunk.text), terminator);
        counted = part.span.begin;
        part.lines_before = lines;
      }
    }

    RecordHandler& handler_;
    Cut cut_;
    bool is_numbered_ = false;  // else the parts are left to the joiner
    ChunkOutput output_;
  };

  [[nodiscard]] bool is_done() const {
    const std::uint64_t selected = state_.result.selected;
    const bool one_is_enough = (needs_.detail < Detail::counts || state_.result.withheld) && !needs_.statistics;
    return (selected >= options_.max_count && state_.context_left == 0) || (selected > 0 && one_is_enough);
  }

  // Returns whether more of the input is wanted.
  bool take_chunk(const Chunk& chunk, const Cut& cut, const Step& step) {
    if (chunk.binary_from != std::string_view::npos && state_.binary_from == search::no_limit) {
      state_.binary_from = chunk.offset + chunk.binary_from;
    }
    if (state_.times) state_.times->start(chunk.text);
    take_cut(chunk, cut, step);
    if (state_.times) state_.times->pass(chunk.text);
    for (const Fault& fault : cut.faults) {
      if (chunk.offset + fault.at >= state_.stopped_at) break;
      step.output.problems.push_back(state_.faults->in_chunk(chunk, fault));
      if (fault.is_fatal) return false;
    }
    return !is_done();
  }

  // Judges the records that have ended, and keeps the parts that are left.
  void take_cut(const Chunk& chunk, const Cut& cut, const Step& step) {
    std::span<const RecordPart> parts = cut.parts;
    const auto take_own_part = [&] {
      assert(!parts.empty());
      const RecordPart& part = parts.front();
      parts = parts.subspan(1);
      const std::string_view text = keeps_text_ ? part.span.in(chunk.text) : std::string_view();
      return Record{.place = {text, chunk.offset + part.span.begin, chunk.first_line + part.lines_before},
                    .end = chunk.offset + part.span.end,
                    .terms = part.terms,
                    .is_in_range = !state_.times || state_.times->holds(part.span.begin)};
    };

    for (const RecordEnd& end : cut.ends) {
      Record record = state_.waiting.empty() ? take_own_part() : take_waiting_parts(end.offset);
      while (record.end < end.offset) record.append(take_own_part());
      assert(record.end == end.offset);
      record.terms |= end.terms;
      record.number = ++state_.records;
      if (is_done()) continue;
      judge(record, step);
      if (is_done()) state_.stopped_at = end.offset;
    }
    while (!parts.empty()) {
      Record& part = state_.waiting.emplace_back(take_own_part());
      state_.waiting_text.append(std::exchange(part.place.text, {}));
    }
    for (Record& record : state_.before) record.keep();
  }

  // Joins those that lie before an offset, of which there must be one.
  Record take_waiting_parts(std::uint64_t end) {
    std::deque<Record>& waiting = state_.waiting;
    Record record = std::move(waiting.front());
    std::size_t size = record.end - record.place.offset;
    for (waiting.pop_front(); !waiting.empty() && record.end < end; waiting.pop_front()) {
      size += waiting.front().end - waiting.front().place.offset;
      record.end = waiting.front().end;
      record.terms |= waiting.front().terms;
    }
    if (keeps_text_) record.kept = state_.waiting_text.take_front(size);
    return record;
  }

  void judge(Record& record, const Step& step) {
    search::InputResult& result = state_.result;
    const bool selected = result.selected < options_.max_count && record.is_in_range &&
                          search_.query.accepts(record.terms) != options_.invert;
    if (selected) ++result.selected;
    if (selected && needs_.statistics) {
      const RecordWorker& worker = step.worker;
      result.matches += worker.count_matches(worker.view ? worker.view->decode(record.text()) : record.text());
    }
    if (needs_.detail != Detail::lines) return;

    if (record.end > state_.binary_from && !needs_.binary_lines) {
      result.withheld |= selected;
      state_.context_left = 0;
    } else if (selected) {
      for (Record& earlier : state_.before) print(earlier, false, step);
      state_.before.clear();
      print(record, true, step);
      state_.context_left = options_.after_context;
    } else if (state_.context_left > 0) {
      --state_.context_left;
      print(record, false, step);
    } else if (options_.before_context > 0) {
      if (state_.before.size() == options_.before_context) state_.before.pop_front();
      state_.before.push_back(std::move(record));
    }
  }

  // Takes over the text that the record has kept.
  void print(Record& record, bool selected, const Step& step) {
    const search::RecordSpacing spacing = search_.report.spacing;
    auto divider = Printout::Divider::none;
    if (!std::exchange(state_.result.begun, true)) {
      if (spacing.between_inputs) step.out.separate("\n");
      step.worker.formatter->begin(*state_.input, step.out);
    } else if (needs_.gaps && record.number != state_.last_printed + 1) {
      divider = Printout::Divider::gap;
    } else if (spacing.within_input) {
      divider = Printout::Divider::blank_line;
    }
    state_.last_printed = record.number;
    const std::string_view text =
        record.kept.empty() ? record.place.text : step.output.texts.emplace_back(std::move(record.kept)).view();
    const search::Lines lines{text, record.place.offset, record.place.number, selected};
    step.output.printout.add({state_.input, lines, record.number, divider});
  }

  // Of the input in hand.
  struct State {
    const search::Input* input = nullptr;
    std::unique_ptr<RecordJoiner> joiner{};
    std::unique_ptr<FaultReporter> faults{};
    std::optional<search::TimeFilter> times{};
    std::deque<Record> waiting{};                 // the parts of earlier chunks whose record's end is not known yet
    KeptText waiting_text{};                      // theirs, in one piece, so that a chromosome is held only once
    std::deque<Record> before{};                  // the records that may yet be context
    std::uint64_t stopped_at = search::no_limit;  // the end of the last record that was wanted
    std::uint64_t context_left = 0;
    std::uint64_t records = 0;
    std::uint64_t last_printed = 0;  // its number
    std::uint64_t binary_from = search::no_limit;
    std::uint64_t position = 0;  // of the output, when the input began
    std::chrono::steady_clock::time_point start{};
    search::InputResult result{};
  };

  RecordSearch& search_;
  const search::Options& options_;
  const search::Requirements& needs_;
  unsigned worker_;
  bool keeps_text_;
  State state_;
};

}  // namespace

search::Summary search_records(const search::Query& query, const RecordFormat& format, const search::Run& run,
                               const search::QuerySelectorFactory& make_selector) {
  search::Report report = through_view(run.report, format, query.main);
  report.needs.total_lines = report.needs.total_lines || format.traits().has_faults;
  report.needs.binary_lines = report.needs.binary_lines || format.traits().rejects_nuls;
  RecordSearch search{query, format, run.options, report, make_selector};
  const auto make_handler = [&](unsigned worker) { return std::make_unique<RecordHandler>(search, worker); };
  search::Run own{run.options, report, run.sink, run.stop, run.misreading};
  std::optional<LineCuts> line_cuts;
  if (format.traits().takes_line_parts && !run.options.times) own.safe_cuts = line_cuts.emplace().places();
  search::Summary summary = own.read_inputs(query.main.options().lines, make_handler);
  search.workers.for_each([&](const RecordWorker& worker) {
    summary.add(worker.summary);
    summary.fields_found |= worker.cutter->fields_found();
  });
  return summary;
}

}  // namespace kleene::records
