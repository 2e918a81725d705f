// The public Regex, Matcher and LineScanner, over the engine's own types.

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "base/ascii.h"
#include "base/lazy.h"
#include "base/utf8.h"
#include "engine/line_end.h"
#include "engine/matcher.h"
#include "engine/offset_search.h"
#include "engine/replacement.h"
#include "kleene/regex.h"

namespace kleene {
namespace {

syntax::Dialect dialect_of(Syntax syntax) {
  switch (syntax) {
    case Syntax::standard: return syntax::Dialect::standard;
    case Syntax::perl: return syntax::Dialect::perl;
    case Syntax::basic: return syntax::Dialect::basic;
    case Syntax::extended: return syntax::Dialect::extended;
    case Syntax::fixed: return syntax::Dialect::fixed;
    case Syntax::algebra: return syntax::Dialect::algebra;
  }
  throw Error(Error::Kind::usage, "no such syntax");
}

syntax::Options syntax_options_of(const std::vector<std::string>& patterns, const RegexOptions& options) {
  syntax::Options syntax{.dialect = dialect_of(options.syntax),
                         .ignore_case = options.ignore_case,
                         .unicode = options.unicode,
                         .posix_newline = options.multiline,
                         .regular_only = options.regular_only};
  if (!options.smart_case) return syntax;
  syntax::PatternFacts facts;
  for (const std::string& pattern : patterns) syntax::add_facts(facts, pattern, syntax);
  syntax.ignore_case = facts.smart_case_ignores_case();
  return syntax;
}

engine::Options engine_options_of(const RegexOptions& options) {
  engine::Options chosen{.lines = {.crlf = options.crlf, .multiline = options.multiline},
                         .whole_words = options.whole_words,
                         .whole_lines = options.whole_lines};
  if (options.memory_budget == 0) return chosen;
  // Half goes to the NFAs: a state has 12 bytes in each of up to five, and some in each DFA's scratch space. The other
  // half goes to the caches of a Matcher's DFAs, of which there are up to eight.
  constexpr std::size_t bytes_per_nfa_state = 100;
  constexpr std::size_t most_dfas = 8;
  chosen.max_nfa_states = std::min<std::size_t>(options.memory_budget / 2 / bytes_per_nfa_state, UINT32_MAX / 8);
  chosen.dfa_cache_bytes = options.memory_budget / 2 / most_dfas;
  return chosen;
}

void require_within(std::string_view text, Span match) {
  if (match.begin > match.end || match.end > text.size())
    throw Error(Error::Kind::usage, "the match is not in the text");
}

void fill_groups(Matcher::Groups groups, std::span<const Span> found) {
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (i < found.size() && found[i] != engine::unset_group) {
      groups[i] = Span{found[i].begin, found[i].end};
    } else {
      groups[i].reset();
    }
  }
}

// The patterns under one reading of what a text is, compiled in each of the engine's two ways when that is first
// needed.
class Reading {
 public:
  // The patterns must outlive this.
  Reading(const std::vector<std::string>& patterns, const syntax::Options& syntax, const engine::Options& options)
      : patterns_(patterns), syntax_(syntax), options_(options) {}

  [[nodiscard]] const engine::Pattern& pattern() const {
    return pattern_.get([&] { return engine::Pattern(rules(), options_); });
  }
  [[nodiscard]] const engine::OffsetPattern& offset_pattern() const {
    return offset_pattern_.get([&] { return engine::OffsetPattern(rules(), pattern().options()); });
  }
  [[nodiscard]] bool is_set() const { return patterns_.size() != 1; }
  [[nodiscard]] bool is_multiline() const { return options_.lines.multiline; }

  // The reading in which a text is one string, and must match from end to end.
  [[nodiscard]] Reading as_whole_strings() const {
    syntax::Options syntax = syntax_;
    syntax.whole_subject = syntax.posix_newline = true;
    engine::Options options{.lines = {.multiline = true}, .dfa_cache_bytes = options_.dfa_cache_bytes};
    // What has compiled once must not be refused now, for its anchors or for being a keyword no more.
    options.max_nfa_states = options_.max_nfa_states;
    for (const std::string& each : patterns_)
      options.max_nfa_states = std::max(options.max_nfa_states, 2 * each.size());
    options.max_nfa_states += 16;
    return {patterns_, syntax, options};
  }

  [[nodiscard]] std::vector<engine::Rule> rules() const {
    std::vector<engine::Rule> all;
    all.reserve(patterns_.size());
    for (const std::string& pattern : patterns_) all.push_back({pattern, syntax_});
    return all;
  }

 private:
  const std::vector<std::string>& patterns_;
  syntax::Options syntax_;
  engine::Options options_;
  Lazy<engine::Pattern> pattern_;
  Lazy<engine::OffsetPattern> offset_pattern_;
};

// One thread's search of a Reading.
class ReadingSearch {
 public:
  explicit ReadingSearch(const Reading& reading) : reading_(reading), matcher_(reading.pattern()) {}

  bool is_match(std::string_view text) { return matcher_.is_match(lines(text)); }
  void find_each(std::string_view text, FunctionRef<bool(Span)> found) { matcher_.find_all(lines(text), found); }

  std::optional<Span> find(std::string_view text, std::size_t from, Matcher::Groups groups) {
    // Up to here a tagged DFA has finished before the Matcher's prefilters have paid for their start
    // (bench/calls_bench).
    constexpr std::size_t short_text = 256;
    if (from > text.size()) return std::nullopt;
    const bool is_short = text.size() <= short_text && !reading_.is_set() && finder().finds_groups();
    const bool by_finder = from > 0 || is_short;
    const std::optional<Span> match = by_finder ? finder().find(lines(text), from) : first_match(text);
    if (!match || groups.empty()) return match;
    if (by_finder && finder_->finds_groups()) {
      finder_->groups_of_last(*match, groups_);
      fill_groups(groups, groups_);
    } else {
      find_groups(text, *match, groups);
    }
    return match;
  }

  void find_groups(std::string_view text, Span match, Matcher::Groups groups) {
    matcher_.captures(lines(text), match, groups_);
    fill_groups(groups, groups_);
  }

  std::optional<std::size_t> pattern_of(std::string_view text, Span match) {
    if (!reading_.is_set()) return 0;
    // `matcher_` may be in the middle of find_each.
    if (!member_matcher_) member_matcher_ = std::make_unique<engine::Matcher>(reading_.pattern());
    return finder().rule_of(*member_matcher_, lines(text), match);
  }

  std::vector<std::size_t> matching_patterns(std::string_view text) {
    std::vector<std::uint32_t> rules;
    matcher_.matching_rules(lines(text), rules);
    return {rules.begin(), rules.end()};
  }

  std::string replace_all(std::string_view text, std::string_view replacement) {
    engine::Replacement expansion(replacement, reading_.pattern());
    std::string replaced;
    std::size_t copied = 0;
    find_each(text, [&](Span match) {
      replaced += Span{copied, match.begin}.in(text);
      expansion.expand(matcher_, lines(text), match, replaced);
      copied = match.end;
      return true;
    });
    return replaced.append(text.substr(copied));
  }

 private:
  // To the engine an empty text has no lines, but a caller who matches line by line means a blank one.
  [[nodiscard]] std::string_view lines(std::string_view text) const {
    static constexpr std::string_view blank_line = "\n";
    return text.empty() && !reading_.is_multiline() ? blank_line : text;
  }

  engine::OffsetFinder& finder() {
    if (!finder_) make_finder();
    return *finder_;
  }
  [[gnu::noinline]] void make_finder() { finder_ = std::make_unique<engine::OffsetFinder>(reading_.offset_pattern()); }

  std::optional<Span> first_match(std::string_view text) {
    std::optional<Span> first;
    find_each(text, [&](Span match) {
      first = match;
      return false;
    });
    return first;
  }

  const Reading& reading_;
  engine::Matcher matcher_;
  std::unique_ptr<engine::Matcher> member_matcher_;
  std::unique_ptr<engine::OffsetFinder> finder_;
  std::vector<Span> groups_;
};

}  // namespace

class Regex::Source {
 public:
  Source(std::vector<std::string> patterns, const RegexOptions& options)
      : patterns_(std::move(patterns)),
        as_given_(patterns_, syntax_options_of(patterns_, options), engine_options_of(options)) {}

  [[nodiscard]] const Reading& as_given() const { return as_given_; }
  [[nodiscard]] const Reading& as_whole_strings() const {
    return as_whole_strings_.get([&] { return as_given_.as_whole_strings(); });
  }

 private:
  std::vector<std::string> patterns_;
  Reading as_given_;
  Lazy<Reading> as_whole_strings_;
};

// The first use of the engine's pattern compiles it, so a bad one is thrown from here.
Regex::Regex(std::shared_ptr<const Source> source)
    : source_(std::move(source)), pattern_(source_, &source_->as_given().pattern()) {}

Regex::Regex(std::string_view pattern, const RegexOptions& options)
    : Regex(std::make_shared<const Source>(std::vector{std::string(pattern)}, options)) {}

Regex Regex::any_of(const std::vector<std::string>& patterns, const RegexOptions& options) {
  return Regex(std::make_shared<const Source>(patterns, options));
}

std::vector<engine::Rule> Regex::rules() const { return source_->as_given().rules(); }

std::string Regex::escape(std::string_view text, Syntax syntax) {
  // GNU's dialects warn of a needless backslash, and have no escapes by number. The others may be under (?x), or in a
  // class.
  const bool has_hex = syntax == Syntax::standard || syntax == Syntax::perl || syntax == Syntax::algebra;
  std::string_view special;
  if (has_hex) special = R"(\.[]*^$+?{}|()&~#- )";
  if (syntax == Syntax::extended) special = R"(\.[]*^$+?{}|())";
  if (syntax == Syntax::basic) special = R"(\.[]*^$)";

  constexpr std::string_view hex_digits = "0123456789ABCDEF";
  std::string escaped;
  for (const char each : text) {
    const auto byte = static_cast<unsigned char>(each);
    if (has_hex && (byte < ' ' || byte == 0x7F)) {
      escaped += {'\\', 'x', hex_digits[byte / 16], hex_digits[byte % 16]};
      continue;
    }
    if (ascii::is_one_of(each, special)) escaped += '\\';
    escaped += each;
  }
  return escaped;
}

std::size_t Regex::group_count() const { return pattern_->capture_count(); }
std::optional<std::size_t> Regex::group_number(std::string_view name) const { return pattern_->capture_index(name); }
std::string_view Regex::group_name(std::size_t number) const { return pattern_->capture_name(number); }

class Matcher::State {
 public:
  explicit State(std::shared_ptr<const Regex::Source> source)
      : source_(std::move(source)), search_(source_->as_given()) {}

  ReadingSearch& search() { return search_; }
  ReadingSearch& whole_string_search() {
    if (!whole_string_search_) whole_string_search_ = std::make_unique<ReadingSearch>(source_->as_whole_strings());
    return *whole_string_search_;
  }
  [[nodiscard]] std::size_t group_count() const { return source_->as_given().pattern().capture_count(); }

 private:
  std::shared_ptr<const Regex::Source> source_;
  ReadingSearch search_;
  std::unique_ptr<ReadingSearch> whole_string_search_;
};

Matcher::Matcher(const Regex& regex) : state_(std::make_unique<State>(regex.source_)) {}
Matcher::Matcher(Matcher&&) noexcept = default;
Matcher& Matcher::operator=(Matcher&&) noexcept = default;
Matcher::~Matcher() = default;

bool Matcher::is_match(std::string_view text) { return state_->search().is_match(text); }

bool Matcher::full_match(std::string_view text, Groups groups) {
  return state_->whole_string_search().find(text, 0, groups).has_value();
}

std::optional<Span> Matcher::find(std::string_view text) { return state_->search().find(text, 0, {}); }

std::optional<Span> Matcher::find(std::string_view text, std::size_t from, Groups groups) {
  return state_->search().find(text, from, groups);
}

std::vector<Span> Matcher::find_all(std::string_view text) {
  std::vector<Span> matches;
  state_->search().find_each(text, [&](Span match) {
    matches.push_back(match);
    return true;
  });
  return matches;
}

void Matcher::find_each(std::string_view text, const std::function<bool(Span)>& found) {
  state_->search().find_each(text, found);
}

std::vector<std::optional<Span>> Matcher::groups(std::string_view text, Span match) {
  std::vector<std::optional<Span>> found(1 + state_->group_count());
  groups(text, match, found);
  return found;
}

void Matcher::groups(std::string_view text, Span match, Groups groups) {
  require_within(text, match);
  state_->search().find_groups(text, match, groups);
}

std::size_t Matcher::pattern_of(std::string_view text, Span match) {
  require_within(text, match);
  const std::optional<std::size_t> member = state_->search().pattern_of(text, match);
  if (!member) throw Error(Error::Kind::usage, "no member of the set makes that match in the text");
  return *member;
}

std::vector<std::size_t> Matcher::matching_patterns(std::string_view text) {
  return state_->search().matching_patterns(text);
}

std::string Matcher::replace_all(std::string_view text, std::string_view replacement) {
  return state_->search().replace_all(text, replacement);
}

std::vector<std::string_view> Matcher::split(std::string_view text) {
  std::vector<std::string_view> pieces;
  std::size_t piece_begin = 0;
  state_->search().find_each(text, [&](Span match) {
    pieces.push_back(Span{piece_begin, match.begin}.in(text));
    piece_begin = match.end;
    return true;
  });
  pieces.push_back(text.substr(piece_begin));
  return pieces;
}

class LineScanner::State {
 public:
  State(const engine::Pattern& pattern, std::function<bool(const MatchingLine&)> found)
      : matcher_(pattern), rules_(pattern.options().lines), found_(std::move(found)) {}

  bool feed(std::string_view piece) {
    constexpr std::size_t slice = std::size_t{256} << 10;
    bool running = std::exchange(running_, false);  // so that an exception stops the scan
    for (std::size_t at = 0; at < piece.size() && running; at += slice) running = feed_slice(piece.substr(at, slice));
    running_ = running;
    return running;
  }

  void finish() {
    if (std::exchange(running_, false)) scan(unfinished_);
  }

 private:
  bool feed_slice(std::string_view piece) {
    const std::size_t whole = piece.rfind('\n') + 1;
    if (whole > 0) {
      const std::size_t rest_of_line = unfinished_.empty() ? 0 : piece.find('\n') + 1;
      if (!scan(unfinished_.append(piece.substr(0, rest_of_line)))) return false;
      unfinished_.clear();
      if (!scan(piece.substr(rest_of_line, whole - rest_of_line))) return false;
    }
    unfinished_ += piece.substr(whole);
    return true;
  }

  bool scan(std::string_view text) {
    if (offset_ == 0 && text.starts_with(utf8::byte_order_mark)) {
      offset_ = utf8::byte_order_mark.size();
      text.remove_prefix(offset_);
    }
    lines_.clear();
    matcher_.select_lines(text, lines_);
    std::size_t counted = 0;
    for (const Span line : lines_) {
      number_ += simd::count_byte(Span{counted, line.begin}.in(text), '\n');
      counted = line.begin;
      if (!found_({engine::without_line_end(line.in(text), rules_), number_, offset_ + line.begin})) return false;
    }
    number_ += simd::count_byte(text.substr(counted), '\n');
    offset_ += text.size();
    return true;
  }

  engine::Matcher matcher_;
  LineRules rules_;
  std::function<bool(const MatchingLine&)> found_;
  std::string unfinished_;
  std::vector<Span> lines_;
  std::uint64_t number_ = 1;
  std::uint64_t offset_ = 0;
  bool running_ = true;
};

LineScanner::LineScanner(const Regex& regex, std::function<bool(const MatchingLine&)> found) {
  if (regex.pattern_->options().lines.multiline) {
    throw Error(Error::Kind::usage, "a multiline regex needs its whole text at once, so it cannot scan a stream");
  }
  state_ = std::make_unique<State>(*regex.pattern_, std::move(found));
}

LineScanner::LineScanner(LineScanner&&) noexcept = default;
LineScanner& LineScanner::operator=(LineScanner&&) noexcept = default;
LineScanner::~LineScanner() = default;

bool LineScanner::feed(std::string_view piece) { return state_->feed(piece); }
void LineScanner::finish() { state_->finish(); }

}  // namespace kleene
