// --tally and --top: a report that prints nothing while the search runs, and a table at its end.
#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "cli/kgrep/compiled_query.h"
#include "search/frequencies.h"
#include "search/search.h"

namespace kleene::cli::kgrep {

struct Counts {
  std::vector<std::uint64_t> hits;  // of each rule, for --tally
  search::Frequencies values;       // for --top
};

class Counter {
 public:
  // Both must outlive the counter.
  Counter(const Settings& settings, const CompiledQuery& compiled) : settings_(settings), compiled_(compiled) {}

  // Each of its formatters counts by itself. For --tally, their selectors must be RuleSelectors.
  search::Report report();
  // More counts, at zero, for the caller to fill.
  Counts& add_part();
  // Once the search is over.
  const Counts& total();
  void print(search::Sink& sink);

 private:
  const Settings& settings_;
  const CompiledQuery& compiled_;
  std::mutex mutex_;
  std::deque<Counts> parts_;
};

}  // namespace kleene::cli::kgrep
