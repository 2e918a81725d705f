#include "rules/fail2ban_filter.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "base/ascii.h"
#include "engine/matcher.h"
#include "rules/fail2ban_config.h"
#include "rules/fail2ban_patterns.h"

namespace kleene::rules {
namespace {

// A pattern of a filter, and the numbers of the groups that mean something to fail2ban.
struct FilterPattern {
  explicit FilterPattern(const std::string& regex, bool ignore_case = false)
      : pattern(compile(regex, ignore_case)),
        hosts(groups_named({"ip4", "ip6", "dns", "host", "id"})),
        pardons(groups_named({"nofail", "mlfgained"})),
        contents(groups_named({"content"})) {}

  engine::Pattern pattern;
  std::vector<std::size_t> hosts;
  std::vector<std::size_t> pardons;  // if one takes part in a match, the line is no failure
  std::vector<std::size_t> contents;

 private:
  static engine::Pattern compile(const std::string& regex, bool ignore_case) {
    engine::Rule rule{regex, fail2ban_syntax};
    rule.syntax.ignore_case = ignore_case;
    engine::Options options;
    options.lines.multiline = true;
    options.lines.crlf = false;
    return engine::Pattern(rule, options);
  }

  [[nodiscard]] std::vector<std::size_t> groups_named(std::initializer_list<std::string_view> names) const {
    std::vector<std::size_t> numbers;
    for (const std::string_view name : names) {
      if (const auto number = pattern.capture_index(name)) numbers.push_back(*number);
    }
    return numbers;
  }
};

class FilterMatcher {
 public:
  explicit FilterMatcher(const FilterPattern& source) : source_(&source), matcher_(source.pattern) {}

  [[nodiscard]] const FilterPattern& source() const { return *source_; }
  bool is_match(std::string_view subject) { return matcher_.is_match(subject); }

  // The first match, whose groups are then known too if they are asked for.
  std::optional<Span> search(std::string_view subject, bool with_groups) {
    std::optional<Span> first;
    matcher_.find_all(subject, [&](Span match) {
      if (with_groups) matcher_.captures(subject, match, groups_);
      first = match;
      return false;
    });
    return first;
  }

  [[nodiscard]] Span group(std::size_t number) const { return groups_[number]; }
  // The first of these groups that has matched some text.
  [[nodiscard]] std::optional<Span> first_of(const std::vector<std::size_t>& numbers) const {
    for (const std::size_t number : numbers) {
      if (!groups_[number].empty()) return groups_[number];
    }
    return std::nullopt;
  }

 private:
  const FilterPattern* source_;
  engine::Matcher matcher_;
  std::vector<Span> groups_;
};

struct Fail2banFilter final : Classifier {
  [[nodiscard]] std::unique_ptr<Examiner> make_examiner() const override;
  [[nodiscard]] std::vector<std::string> clues() const override { return required; }

  std::vector<DatePattern> date_forms;
  std::vector<FilterPattern> dates;     // one for each form
  std::vector<FilterPattern> prefixes;  // at most one
  std::vector<FilterPattern> failures;
  std::vector<FilterPattern> ignored;
  std::vector<std::string> required;
};

class Fail2banExaminer final : public Classifier::Examiner {
 public:
  explicit Fail2banExaminer(const Fail2banFilter& filter)
      : filter_(filter),
        dates_(filter.dates.begin(), filter.dates.end()),
        prefixes_(filter.prefixes.begin(), filter.prefixes.end()),
        failures_(filter.failures.begin(), filter.failures.end()),
        ignored_(filter.ignored.begin(), filter.ignored.end()) {}

  void examine(std::string_view line, Classifier::Detail detail, std::vector<Finding>& findings) override {
    const Span time = find_time(line);
    undated_.assign(line.substr(0, time.begin)).append(line.substr(time.end)) += '\n';

    std::optional<Span> host;  // in `undated_`
    Span content{0, undated_.size() - 1};
    for (FilterMatcher& prefix : prefixes_) {
      if (!prefix.search(undated_, true) || prefix.first_of(prefix.source().pardons)) return;
      host = prefix.first_of(prefix.source().hosts);
      content = prefix.first_of(prefix.source().contents).value_or(content);
    }
    content_.assign(content.in(undated_)) += '\n';

    const auto failure = std::ranges::find_if(failures_, [&](FilterMatcher& each) { return is_failure(each); });
    if (failure == failures_.end() || is_ignored()) return;
    Span address{0, line.size()};
    if (detail == Classifier::Detail::addresses && failure->search(content_, true)) {
      if (const auto own = failure->first_of(failure->source().hosts)) {
        host = {content.begin + own->begin, content.begin + own->end};
      }
      const std::size_t shift = host && host->begin >= time.begin ? time.size() : 0;
      if (host && host->begin + shift < line.size()) {
        address = {host->begin + shift, std::min(host->end + shift, line.size())};
      }
    }
    findings.push_back({static_cast<std::uint32_t>(failure - failures_.begin()), address});
  }

 private:
  Span find_time(std::string_view line) {
    for (std::size_t index = 0; index < dates_.size(); ++index) {
      const DatePattern& form = filter_.date_forms[index];
      std::optional<Span> time = dates_[index].search(line, form.has_group);
      if (!time) continue;
      if (form.has_group) return dates_[index].group(1) == engine::unset_group ? Span() : dates_[index].group(1);
      while (form.at_line_start && !time->empty() && !ascii::is_word(line[time->begin]) && line[time->begin] != '@') {
        ++time->begin;
      }
      return *time;
    }
    return {};
  }

  bool is_failure(FilterMatcher& failure) const {
    if (!failure.is_match(content_)) return false;
    const std::vector<std::size_t>& pardons = failure.source().pardons;
    return pardons.empty() || (failure.search(content_, true) && !failure.first_of(pardons));
  }

  // fail2ban tries an ignoreregex on the content, and if there are many more failregexes, on the whole line first.
  bool is_ignored() {
    const bool tries_line = ignored_.size() + 2 < failures_.size();
    return std::ranges::any_of(ignored_, [&](FilterMatcher& each) {
      return each.is_match(content_) || (tries_line && each.is_match(undated_));
    });
  }

  const Fail2banFilter& filter_;
  std::vector<FilterMatcher> dates_;
  std::vector<FilterMatcher> prefixes_;
  std::vector<FilterMatcher> failures_;
  std::vector<FilterMatcher> ignored_;
  std::string undated_;
  std::string content_;
};

std::unique_ptr<Classifier::Examiner> Fail2banFilter::make_examiner() const {
  return std::make_unique<Fail2banExaminer>(*this);
}

// Runs `use` on each line of a setting. A fault in any of them spoils the filter.
template <typename Use>
void for_each_line_of(const Fail2banConfig& config, const std::string& name, Use use) {
  for (const Fail2banConfig::Line& line : config.lines_of(name)) {
    try {
      use(line.text);
    } catch (const Error& error) {
      throw Error(error.kind(), "in " + name + ": " + error.what(), line.place);
    }
  }
}

// What is left of <mdre-<mode>> when the filter has no such mode.
void refuse_unknown_mode(const Fail2banConfig::Line& line) {
  if (!line.text.starts_with("<mdre-") || line.text.find('>') + 1 != line.text.size()) return;
  throw Error(Error::Kind::usage, "the filter has no such mode: " + line.text + " is not defined", line.place);
}

// fail2ban remembers the lines of a connection, under the text that <F-MLFID> matches.
void warn_of_connections(const Fail2banConfig& config, RuleSet& set) {
  std::vector<Fail2banConfig::Line> lines = config.lines_of("prefregex");
  std::ranges::move(config.lines_of("failregex"), std::back_inserter(lines));
  const auto has_any = [](const Fail2banConfig::Line& line, std::string_view tag, std::string_view group) {
    return ascii::contains(line.text, tag) || ascii::contains(line.text, group);
  };
  const auto keyed =
      std::ranges::find_if(lines, [&](const auto& line) { return has_any(line, "<F-MLFID>", "<mlfid>"); });
  // Only a line that is no failure by itself can become one.
  const auto waiting = std::ranges::count_if(lines, [&](const auto& line) {
    return has_any(line, "<F-NOFAIL>", "<nofail>") || has_any(line, "<F-MLFGAINED>", "<mlfgained>");
  });
  if (keyed == lines.end() || waiting == 0) return;
  set.warnings.emplace_back(Error::Kind::syntax,
                            "<F-MLFID> is not supported, as each line is judged by itself: a line that matches "
                            "<F-NOFAIL> or <F-MLFGAINED> (in " +
                                std::to_string(waiting) +
                                " of the patterns) is never "
                                "selected, though fail2ban may count it after earlier lines of its connection",
                            keyed->place);
}

// With maxlines, any part of a pattern that matches a line end may span lines.
void warn_of_maxlines(const Fail2banConfig& config, RuleSet& set) {
  for (const Fail2banConfig::Line& line : config.lines_of("maxlines")) {
    if (line.text == "1") continue;
    set.warnings.emplace_back(Error::Kind::syntax, "maxlines is not supported: a failure that spans lines is missed",
                              line.place);
  }
}

void read_fail2ban_filter(const Fail2banConfig& config, const std::string& path, RuleSet& set) {
  const auto filter = std::make_shared<Fail2banFilter>();
  const auto add_date = [&](std::string_view pattern) {
    filter->dates.emplace_back(filter->date_forms.emplace_back(translate_date_pattern(pattern)).regex, true);
  };
  for_each_line_of(config, "datepattern", add_date);
  if (filter->dates.empty()) add_date("{DATE}");
  for_each_line_of(config, "ignoreregex",
                   [&](std::string_view regex) { filter->ignored.emplace_back(translate_fail2ban_regex(regex)); });
  for_each_line_of(config, "prefregex", [&](std::string_view regex) {
    if (!filter->prefixes.empty()) throw Error(Error::Kind::syntax, "it must be one line");
    const std::string translated = translate_fail2ban_regex(regex);
    filter->prefixes.emplace_back(translated);
    filter->required = fail2ban_clues(translated);
  });

  std::vector<Rule> rules;
  std::vector<std::string> failure_clues;
  bool all_have_clues = true;
  const std::vector<Fail2banConfig::Line> lines = config.lines_of("failregex");
  for (const Fail2banConfig::Line& line : lines) {
    refuse_unknown_mode(line);
    try {
      const std::string translated = translate_fail2ban_regex(line.text);
      const std::vector<std::string> clues = fail2ban_clues(translated);
      filter->failures.emplace_back(translated);
      all_have_clues = all_have_clues && !clues.empty();
      failure_clues.insert(failure_clues.end(), clues.begin(), clues.end());
      rules.push_back({.file = line.place.file, .line = line.place.line, .written = line.text, .classifier = filter});
    } catch (const Error& error) {
      set.warnings.emplace_back(error.kind(), std::string("a failregex is left out: ") + error.what(), line.place);
    }
  }
  if (rules.empty()) {
    throw Error(Error::Kind::syntax, lines.empty() ? "it has no failregex" : "no failregex of it can be run", {path});
  }
  if (all_have_clues && clue_strength(failure_clues) > clue_strength(filter->required)) {
    filter->required = std::move(failure_clues);
  }
  warn_of_connections(config, set);
  if (rules.size() == lines.size()) warn_of_maxlines(config, set);
  set.rules.insert(set.rules.end(), rules.begin(), rules.end());
}

}  // namespace

void parse_fail2ban_filter(std::string_view text, const std::string& path, std::string_view options, RuleSet& set) {
  try {
    read_fail2ban_filter(Fail2banConfig(text, path, options, set.warnings), path, set);
  } catch (const Error& error) {
    set.errors.emplace_back(error.kind(), error.what(),
                            error.place().file.empty() ? Error::Place{path} : error.place());
  }
}

}  // namespace kleene::rules
