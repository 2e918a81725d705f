#include "cli/kgrep/log_search.h"

#include <chrono>
#include <cstdlib>

#include "cli/kgrep/compiled_query.h"
#include "cli/kgrep/counts.h"
#include "cli/kgrep/log_conflicts.h"
#include "cli/kgrep/rule_selector.h"
#include "cli/messages.h"
#include "cli/print/standard_output.h"
#include "search/records.h"

namespace kleene::cli::kgrep {
namespace {

std::string explain_query(const search::Query& query) {
  std::string text = query.main.explain();
  for (const engine::Pattern& term : query.required) text.append("\n--and\n").append(term.explain());
  if (query.excluded) text.append("\n--not\n").append(query.excluded->explain());
  return text;
}

// The search and the printers learn here what the flags for logs mean for them.
void adapt_settings(Settings& settings, const CompiledQuery& compiled) {
  search::Options& search = settings.search;
  search.whole_inputs = settings.logs.file_scope;
  search.check_encoding = compiled.encoding_risk != EncodingRisk::none;
  if (settings.logs.only_counts()) search.before_context = search.after_context = 0;
  if (compiled.grouping) settings.print.heading = false;
}

class LogSearch {
 public:
  LogSearch(const Settings& settings, const CompiledQuery& compiled)
      : settings_(settings),
        compiled_(compiled),
        counter_(settings, compiled),
        counts_(settings.logs.only_counts() && settings.print.mode != print::Mode::quiet),
        report_(counts_ ? counter_.report() : print::make_report(compiled.query.main, settings.print)),
        shows_lines_(!counts_ && settings.print.mode == print::Mode::lines) {
    // Records and groups have lines without a match, of which -o prints nothing.
    if (shows_lines_ && (compiled.records || compiled.grouping)) {
      report_.needs.only_matches = settings.print.only_matching;
    }
  }

  search::Summary run(search::Sink& sink) {
    const search::Summary summary = find(settings_.search, report_, spacing(), sink);
    if (counts_) counter_.print(sink);
    const print::Mode mode = settings_.print.mode;
    if (compiled_.grouping && (mode == print::Mode::count || mode == print::Mode::count_matches)) {
      sink.write(std::to_string(mode == print::Mode::count ? summary.selected : summary.matches) + '\n');
    }
    return summary;
  }

 private:
  [[nodiscard]] search::RecordSpacing spacing() const {
    const bool spaced = compiled_.grouping || settings_.logs.records == LogSettings::Records::paragraph;
    if (!spaced || !shows_lines_ || settings_.print.only_matching) return {};
    return {.within_input = true, .between_inputs = !settings_.print.heading && !report_.needs.gaps};
  }

  [[nodiscard]] search::QuerySelectorFactory selectors() const {
    return [this] { return std::make_unique<RuleSelector>(settings_, compiled_); };
  }

  search::Summary find(const search::Options& options, const search::Report& report, search::RecordSpacing spacing,
                       search::Sink& sink) const {
    const search::Query& query = compiled_.query;
    if (compiled_.grouping) {
      search::Grouping grouping = *compiled_.grouping;
      grouping.blank_between = spacing.within_input;
      return search::search_groups(query, grouping, options, report, sink, selectors());
    }
    if (compiled_.records) {
      return search::search_records(query, *compiled_.records, spacing, options, report, sink, selectors());
    }
    // Without a selector of ours, the search may take its own short cuts.
    if (query.term_count() == 1 && !compiled_.rules) return search::search(query.main, options, report, sink);
    return search::search(query.main, options, report, sink, selectors());
  }

  const Settings& settings_;
  const CompiledQuery& compiled_;
  Counter counter_;
  bool counts_;
  search::Report report_;
  bool shows_lines_;
};

}  // namespace

int run_log_search(Settings& settings) {
  refuse_conflicts(settings);
  const std::optional<CompiledQuery> compiled = compile_query(settings);
  if (!compiled) return status_trouble;
  if (settings.task == Task::explain) {
    write_stdout(explain_query(compiled->query));
    return status_matched;
  }
  adapt_settings(settings, *compiled);

  const auto start = std::chrono::steady_clock::now();
  print::StandardOutput sink([&](const search::Problem& problem) { report_problem(settings, problem); },
                             settings.print.progress);
  const search::Summary summary = LogSearch(settings, *compiled).run(sink);
  print::print_summary(summary, settings.print, std::chrono::steady_clock::now() - start, sink);
  // The system frees a large rule set faster than its destructors would.
  std::_Exit(conclude(settings, summary, compiled->encoding_risk));
}

}  // namespace kleene::cli::kgrep
