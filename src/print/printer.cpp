#include "print/printer.h"

#include "print/escape.h"
#include "print/fields.h"
#include "print/json_printer.h"
#include "print/line_printer.h"
#include "print/rule_labels.h"

namespace kleene::print {
namespace {

// Prints at most one line for each input: its count, or its path.
class InputPrinter final : public search::Formatter {
 public:
  InputPrinter(const Options& options, const LineRules& rules, bool counts_matches)
      : options_(options), fields_(options, rules), counts_matches_(counts_matches) {}

  void end(const search::Input& input, const search::InputResult& result, search::Output& out) override {
    if (options_.ripgrep && result.abandoned) return;
    const bool matched = result.selected > 0;
    // GNU grep speaks even of a file that it could not read.
    const bool surely_unmatched = !matched && (options_.gnu || !result.failed);
    switch (options_.mode) {
      case Mode::count:
      case Mode::count_matches:
        if (matched ||
            (surely_unmatched && (options_.gnu || options_.include_zero || (!input.walked && !options_.ripgrep)))) {
          if (fields_.shows_path(input))
            fields_.write_path_field(input.path, options_.ripgrep ? ":" : std::string_view(options_.match_separator),
                                     out);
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

// Prints lines of BED, which take no path, number or colour.
class BedPrinter final : public search::Formatter {
 public:
  explicit BedPrinter(const Options& options) : options_(options) {}

  void lines(const search::Input& /*input*/, const search::Lines& lines, search::Results& out) override {
    if (!options_.escape_controls) return out.append(lines.text);
    search::for_each_line(lines, '\n', [&](const search::Lines& line) {
      append_for_terminal(line.text.substr(0, line.text.size() - 1), true, out);
      out.append('\n');
    });
  }
  void end(const search::Input& /*input*/, const search::InputResult& /*result*/, search::Output& /*out*/) override {}

 private:
  const Options& options_;
};

search::Requirements::Detail detail_for(Mode mode) {
  using Detail = search::Requirements::Detail;
  switch (mode) {
    case Mode::files:
    case Mode::quiet_files: return Detail::names;
    case Mode::quiet: return Detail::any_match;
    case Mode::quiet_unmatched:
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
  if (!summary.indexed.root.empty()) write_count(summary.indexed.bytes_skipped, " bytes skipped by the index\n");
  write_seconds(summary.elapsed, out);
  out.append(" seconds spent searching\n");
  write_seconds(elapsed, out);
  out.append(" seconds total\n");
}

search::Report make_report(const job::Job& job, const Options& options) {
  const bool is_json = options.mode == Mode::json;
  const bool shows_lines = options.mode == Mode::lines;
  // A count of lines means little when a match spans several.
  const bool counts_matches =
      options.mode == Mode::count_matches || (options.mode == Mode::count && job.lines().multiline);
  // Records and groups have lines without a match, of which -o prints nothing.
  const bool has_units = shows_lines && (job.records || job.grouping);
  const search::Requirements needs{
      .detail = detail_for(options.mode),
      .line_numbers = options.line_numbers,
      .gaps = options.group_separator && !is_json,
      .statistics = options.statistics || is_json || counts_matches,
      .only_matches = options.only_matching && (has_units || (!options.heading && !is_json)),
      .binary_lines = is_json,
      .line_parts = !options.column && !options.vimgrep && !options.which && options.hyperlinks.empty(),
      .only_match_count = counts_matches && !options.statistics,
      .ties_line_ends = options.replacement || (is_json && options.ripgrep)};
  search::RecordSpacing spacing;
  const bool has_paragraphs = job.records && job.records->traits().is_spaced;
  if ((job.grouping || has_paragraphs) && shows_lines && !options.only_matching) {
    spacing = {.within_input = true, .between_inputs = !options.heading && !needs.gaps};
  }
  const auto make_formatter = [&job, &options,
                               counts_matches](search::Selector& selector) -> std::unique_ptr<search::Formatter> {
    if (options.mode == Mode::lines && job.hits) return std::make_unique<BedPrinter>(options);
    if (options.mode == Mode::lines) return std::make_unique<LinePrinter>(options, job, selector);
    if (options.mode == Mode::json) return std::make_unique<JsonPrinter>(options, job, selector);
    return std::make_unique<InputPrinter>(options, job.lines(), counts_matches);
  };
  using Viewed = search::Report::Viewed;
  return {needs, make_formatter, spacing, options.window && shows_lines ? Viewed::matching_lines : Viewed::record};
}

}  // namespace

Printer::Printer(const job::Job& job, const Options& options) : job_(job), options_(options) {
  if (options.only_table()) {
    counter_.emplace(job, options.tally ? job::Counter::Of::rules : job::Counter::Of::matches, options.replacement);
  }
  report_ = counter_ ? counter_->report() : make_report(job, options);
}

void Printer::write_table(io::OutputBuffer& out) {
  const job::Counts& sum = counter_->total();
  for (std::size_t index = 0; index < sum.hits.size(); ++index) {
    const rules::Rule& rule = job_.rules->rules()[index];
    if (rule.is_condition) continue;
    out.append_number(sum.hits[index]);
    out.append('\t');
    write_rule_place(rule.file, rule.line, options_, out);
    out.append('\t');
    write_field(rule.as_written(), options_, out);
    out.append('\n');
  }
  for (const auto& [value, count] : sum.values.most_frequent(options_.top.value_or(0))) {
    out.append_number(count);
    out.append('\t');
    write_field(value, options_, out);
    out.append(job_.lines().terminator);
  }
}

void Printer::finish(const search::Summary& summary, std::chrono::nanoseconds elapsed, search::Sink& sink) {
  const Mode mode = options_.mode;
  io::OutputBuffer out;
  if (counter_) write_table(out);
  // Groups do not follow files, so they are counted in one total.
  if (job_.grouping && (mode == Mode::count || mode == Mode::count_matches)) {
    out.append_number(mode == Mode::count ? summary.selected : summary.matches);
    out.append('\n');
  }
  if (mode == Mode::json || options_.json_statistics) {
    write_json_summary(summary, elapsed, out);
  } else if (options_.statistics && mode != Mode::files) {
    write_statistics(summary, elapsed, out);
  }
  if (!out.empty()) sink.write(out.view());
}

}  // namespace kleene::print
