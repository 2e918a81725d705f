// kgrep's way in to the search: runs it, and prints the results on standard output.
#pragma once

#include <chrono>
#include <functional>

#include "cli/print/options.h"
#include "search/search.h"

namespace kleene::cli::print {

// Called in order with the output, by one thread at a time.
using ProblemHandler = std::function<void(const search::Problem&)>;

// A failed write throws an Error ("write error: cause"); a closed pipe, where SIGPIPE is ignored, just ends the search.
// For Mode::files the pattern plays no part, and Summary::searched counts the files.
search::Summary search_and_print(const engine::Pattern& pattern, const search::Options& search_options,
                                 const Options& options, const ProblemHandler& on_problem,
                                 const search::SelectorFactory& make_selector = {});

// What follows the results under --stats and --json.
void print_summary(const search::Summary& summary, const Options& options, std::chrono::nanoseconds elapsed,
                   search::Sink& sink);

// The formatter for these options, for a job that drives it by itself. The arguments must outlive the result.
search::Report make_report(const engine::Pattern& pattern, const Options& options);

}  // namespace kleene::cli::print
