#include "cli/print/print.h"

#include "cli/print/fields.h"
#include "cli/print/json_printer.h"
#include "cli/print/line_printer.h"
#include "cli/print/standard_output.h"

namespace kleene::cli::print {
namespace {

// Prints at most one line for each input: its count, or its path.
class InputPrinter final : public search::Formatter {
 public:
  InputPrinter(const Options& options, const LineRules& rules, bool counts_matches)
      : options_(options), fields_(options, rules), counts_matches_(counts_matches) {}

  void end(const search::Input& input, const search::InputResult& result, search::Output& out) override {
    const bool matched = result.selected > 0;
    // GNU grep speaks even of a file that it could not read.
    const bool surely_unmatched = !matched && (options_.gnu || !result.failed);
    switch (options_.mode) {
      case Mode::count:
      case Mode::count_matches:
        if (matched || (surely_unmatched && (options_.gnu || options_.include_zero || !input.walked))) {
          if (fields_.shows_path(input)) fields_.write_path_field(input.path, options_.match_separator, out);
          // Under -v the selected lines have no matches, and are counted instead.
          out.append_number(counts_matches_ && result.matches > 0 ? result.matches : result.selected);
          out.append(fields_.own_terminator());
        }
        break;
      case Mode::files_with_matches:
        if (matched) fields_.write_path_line(input.path, out);
        break;
      case Mode::files_without_match:
        if (surely_unmatched) fields_.write_path_line(input.path, out);
        break;
      case Mode::files: fields_.write_path_line(input.path, out); break;
      default: break;
    }
  }

 private:
  const Options& options_;
  Fields fields_;
  bool counts_matches_;
};

search::Needs::Detail detail_for(Mode mode) {
  using Detail = search::Needs::Detail;
  switch (mode) {
    case Mode::files:
    case Mode::quiet_files: return Detail::names;
    case Mode::quiet: return Detail::any_match;
    case Mode::files_with_matches:
    case Mode::files_without_match: return Detail::presence;
    case Mode::count:
    case Mode::count_matches: return Detail::counts;
    default: return Detail::lines;
  }
}

void write_statistics(const search::Summary& summary, std::chrono::nanoseconds elapsed, io::OutputBuffer& out) {
  const auto write_count = [&](std::uint64_t count, std::string_view words) {
    out.append_number(count);
    out.append(words);
  };
  out.append('\n');
  write_count(summary.matches, " matches\n");
  write_count(summary.selected, " matched lines\n");
  write_count(summary.with_match, " files contained matches\n");
  write_count(summary.searched, " files searched\n");
  write_count(summary.bytes_printed, " bytes printed\n");
  write_count(summary.bytes_searched, " bytes searched\n");
  write_seconds(summary.elapsed, out);
  out.append(" seconds spent searching\n");
  write_seconds(elapsed, out);
  out.append(" seconds total\n");
}

}  // namespace

search::Report make_report(const engine::Pattern& pattern, const Options& options) {
  const LineRules& rules = pattern.options().lines;
  const bool is_json = options.mode == Mode::json;
  // A count of lines means little when a match spans several.
  const bool counts_matches = options.mode == Mode::count_matches || (options.mode == Mode::count && rules.multiline);
  const search::Needs needs{.detail = detail_for(options.mode),
                            .line_numbers = options.line_numbers,
                            .gaps = options.group_separator && !is_json,
                            .statistics = options.statistics || is_json || counts_matches,
                            .only_matches = options.only_matching && !options.heading && !is_json,
                            .binary_lines = is_json};
  return {needs, [&, counts_matches](search::Selector& selector) -> std::unique_ptr<search::Formatter> {
            if (options.mode == Mode::lines) return std::make_unique<LinePrinter>(options, pattern, selector);
            if (options.mode == Mode::json) return std::make_unique<JsonPrinter>(options, pattern, selector);
            return std::make_unique<InputPrinter>(options, pattern.options().lines, counts_matches);
          }};
}

void print_summary(const search::Summary& summary, const Options& options, std::chrono::nanoseconds elapsed,
                   search::Sink& sink) {
  io::OutputBuffer out;
  if (options.mode == Mode::json) {
    write_json_summary(summary, elapsed, out);
  } else if (options.statistics && options.mode != Mode::files) {
    write_statistics(summary, elapsed, out);
  }
  if (!out.empty()) sink.write(out.view());
}

search::Summary search_and_print(const engine::Pattern& pattern, const search::Options& search_options,
                                 const Options& options, const ProblemHandler& on_problem,
                                 const search::SelectorFactory& make_selector) {
  // The first look at the clock costs a small search a twentieth of its time.
  using Clock = std::chrono::steady_clock;
  const bool is_timed = options.statistics || options.mode == Mode::json;
  const Clock::time_point start = is_timed ? Clock::now() : Clock::time_point();
  StandardOutput sink(on_problem, options.progress);
  search::Summary summary = search::search(pattern, search_options, make_report(pattern, options), sink, make_selector);
  if (is_timed) print_summary(summary, options, Clock::now() - start, sink);
  return summary;
}

}  // namespace kleene::cli::print
