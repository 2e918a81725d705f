#include "job/counter.h"

#include <cassert>
#include <memory>
#include <utility>

#include "engine/replacement.h"

namespace kleene::job {
namespace {

class RuleTally final : public search::Formatter {
 public:
  RuleTally(search::Selector& selector, char terminator, Counts& counts)
      : selector_(selector), terminator_(terminator), counts_(counts) {}

  void lines(const search::Input& /*input*/, const search::Lines& lines, search::Results& /*out*/) override {
    search::for_each_line(lines, terminator_, [&](const search::Lines& line) {
      for (const std::uint32_t rule : selector_.rules_firing(line.text)) ++counts_.hits[rule];
    });
  }
  void end(const search::Input& /*input*/, const search::InputResult& /*result*/, search::Output& /*out*/) override {}

 private:
  search::Selector& selector_;
  char terminator_;
  Counts& counts_;
};

class MatchTally final : public search::Formatter {
 public:
  MatchTally(search::Selector& selector, std::optional<engine::Replacement> replacement, Counts& counts)
      : selector_(selector), replacement_(std::move(replacement)), counts_(counts) {}

  void lines(const search::Input& input, const search::Lines& lines, search::Results& out) override {
    matches(input, lines, out);
  }

  void matches(const search::Input& /*input*/, const search::Lines& lines, search::Results& /*out*/) override {
    selector_.find_all(lines.text, [&](Span match) {
      if (!match.empty()) counts_.values.add(value_of(lines.text, match));
      return true;
    });
  }

  void end(const search::Input& /*input*/, const search::InputResult& /*result*/, search::Output& /*out*/) override {}

 private:
  std::string_view value_of(std::string_view text, Span match) {
    if (!replacement_) return match.in(text);
    value_.clear();
    replacement_->expand(selector_, text, match, value_);
    return value_;
  }

  search::Selector& selector_;
  std::optional<engine::Replacement> replacement_;
  Counts& counts_;
  std::string value_;
};

}  // namespace

Counter::Counter(const Job& job, Of what, std::optional<std::string> replacement)
    : job_(job), what_(what), replacement_(std::move(replacement)) {
  assert(what == Of::matches || job.rules);
}

search::Report Counter::report() {
  const auto make_tally = [this](search::Selector& selector) -> std::unique_ptr<search::Formatter> {
    if (what_ == Of::rules) return std::make_unique<RuleTally>(selector, job_.lines().terminator, add_part());
    std::optional<engine::Replacement> replacement;
    if (replacement_) replacement.emplace(*replacement_, job_.query.main);
    return std::make_unique<MatchTally>(selector, std::move(replacement), add_part());
  };
  using Viewed = search::Report::Viewed;
  return {.needs = {.only_matches = what_ == Of::matches, .binary_lines = true, .line_parts = what_ == Of::matches},
          .make_formatter = make_tally,
          .viewed = what_ == Of::rules ? Viewed::all_lines : Viewed::record};
}

Counts& Counter::add_part() {
  const std::lock_guard lock(mutex_);
  Counts& part = parts_.emplace_back();
  if (what_ == Of::rules) part.hits.resize(job_.rules->rules().size());
  return part;
}

const Counts& Counter::total() {
  Counts& sum = parts_.empty() ? add_part() : parts_.front();
  while (parts_.size() > 1) {
    const Counts& part = parts_.back();
    for (std::size_t rule = 0; rule < sum.hits.size(); ++rule) sum.hits[rule] += part.hits[rule];
    sum.values.add(part.values);
    parts_.pop_back();
  }
  return sum;
}

}  // namespace kleene::job
