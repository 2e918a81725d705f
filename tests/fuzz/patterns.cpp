// Two targets on the same form of input: flags, a rule on each line, and a text. `patterns` spends its time in the
// parsers and the planner, and `engines` in comparing the strategies and instruction sets.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "algebra/lower.h"
#include "engine/matcher.h"
#include "engine/offset_search.h"
#include "engine/safe_cuts.h"
#include "fuzz/fuzz.h"
#include "io/text_file.h"

namespace kleene::fuzz {
namespace {

syntax::Options syntax_options_of(const Sample& sample) {
  using enum syntax::Dialect;
  syntax::Options options{.ignore_case = sample.has('i'),
                          .unicode = !sample.has('b'),
                          .ascii_classes = sample.has('a'),
                          .line_anchors = !sample.has('m'),
                          .dot_all = sample.has('s'),
                          .free_spacing = sample.has('X'),
                          .posix_newline = sample.has('n'),
                          .collating_classes = sample.has('l'),
                          .dollar_end_only = sample.has('d')};
  for (const auto& [flag, dialect] :
       {std::pair('G', basic), {'E', extended}, {'F', fixed}, {'P', perl}, {'A', algebra}}) {
    if (sample.has(flag)) options.dialect = dialect;
  }
  return options;
}

engine::Options engine_options_of(const Sample& sample) {
  engine::Options options = small_budgets();
  options.lines = {.terminator = sample.has('z') ? '\0' : '\n', .crlf = sample.has('c'), .multiline = sample.has('U')};
  options.whole_words = sample.has('w');
  options.whole_lines = sample.has('x');
  return options;
}

// The engine gives & and ~ the algebra's default budget, which takes seconds to use up.
bool lowers_cheaply(const engine::Rule& rule) {
  if (rule.syntax.dialect != syntax::Dialect::algebra) return true;
  try {
    algebra::lower(syntax::parse(rule.text, rule.syntax).root,
                   {.alphabet = rule.syntax.unicode ? CharSet::all_chars() : CharSet::between(0, 0xFF),
                    .unicode = rule.syntax.unicode,
                    .max_states = max_automaton_states});
    return true;
  } catch (const Error& error) {
    return error.kind() != Error::Kind::limit;
  }
}

// Under the flag 1 the whole source is one rule.
std::vector<engine::Rule> engine_rules_of(const Sample& sample) {
  std::vector<engine::Rule> rules;
  for (const std::string_view text :
       sample.has('1') ? std::vector{sample.source()} : io::split_lines(sample.source())) {
    const engine::Rule rule{text, syntax_options_of(sample)};
    if (lowers_cheaply(rule)) rules.push_back(rule);
  }
  return rules;
}

struct Findings {
  std::vector<Span> lines;
  std::vector<Span> matches;  // the first few hundred
  std::vector<Span> groups;   // of the first few of those
  std::vector<std::uint32_t> rules;
};

// Checks that a Matcher's answers fit one another. Nothing if PCRE2 gives up.
std::optional<Findings> search_text(const engine::Pattern& pattern, std::string_view text) {
  Findings found;
  const auto search = [&] {
    engine::Matcher matcher(pattern);
    const bool is_match = matcher.is_match(text);
    if (!pattern.options().lines.multiline) {
      matcher.select_lines(text, found.lines);
      require(matcher.count_lines(text) == found.lines.size(), "count_lines agrees with select_lines");
      require(is_match != found.lines.empty(), "is_match agrees with select_lines");
    }
    std::vector<Span> groups;
    matcher.find_all(text, [&](Span match) {
      require(match.begin <= match.end && match.end <= text.size(), "a match lies within the text");
      require(found.matches.empty() || found.matches.back().end <= match.begin, "matches do not overlap");
      found.matches.push_back(match);
      if (found.matches.size() <= 4) {
        matcher.captures(text, match, groups);
        found.groups.insert(found.groups.end(), groups.begin(), groups.end());
      }
      return found.matches.size() < 300;
    });
    matcher.matching_rules(text, found.rules);
    require(is_match != found.matches.empty(), "is_match agrees with find_all");
    require(is_match != found.rules.empty(), "is_match agrees with matching_rules");
  };
  if (!succeeds(search)) return std::nullopt;
  for (const Span group : found.groups) {
    require(group == engine::unset_group || (group.begin <= group.end && group.end <= text.size()),
            "a group lies within the text");
  }
  return found;
}

// The tagged DFA alone must step through the same matches, and give the same groups. It stops at an empty match, after
// which find_all has rules of its own.
void require_same_from_offsets(const std::vector<engine::Rule>& rules, const engine::Pattern& pattern,
                               std::string_view text, const Findings& wanted) {
  if (rules.empty() || text.empty()) return;
  const engine::OffsetPattern shared(rules, pattern.options());
  engine::OffsetFinder finder(shared);
  if (!finder.finds_groups()) return;
  std::vector<Span> groups;
  std::vector<Span> all_groups;
  std::size_t from = 0;
  for (const Span match : wanted.matches) {
    const std::optional<Span> found = finder.find(text, from);
    if (found && found->empty()) return;
    require(found == match, "a search from an offset gives find_all's next match");
    finder.groups_of_last(match, groups);
    if (all_groups.size() < wanted.groups.size()) all_groups.insert(all_groups.end(), groups.begin(), groups.end());
    from = match.end;
  }
  require(all_groups == wanted.groups, "one pass gives the groups that two do");
}

void require_same(const Findings& found, const Findings& wanted, const engine::Options& setup) {
  const char* what = found.lines != wanted.lines       ? "lines"
                     : found.matches != wanted.matches ? "matches"
                     : found.groups != wanted.groups   ? "groups"
                     : found.rules != wanted.rules     ? "rules"
                                                       : nullptr;
  if (what == nullptr) return;
  require(false, "strategy " + std::to_string(static_cast<int>(setup.strategy)) + " on " +
                     std::string(simd::name(setup.isa.value_or(simd::Isa::portable))) + " gives the lazy DFA's " +
                     what);
}

// The matches of the two parts at a safe cut are those of the whole.
void check_safe_cut(const engine::Pattern& pattern, std::string_view text, std::size_t window, const Findings& wanted) {
  const std::size_t found =
      engine::SafeCuts(pattern.program(), engine::SafeCuts::MatchEnds::allowed).first(text.substr(window));
  if (found == std::string_view::npos) return;
  const std::size_t cut = window + found;
  engine::Matcher matcher(pattern);
  std::size_t count = 0;
  for (const Span part : {Span{0, cut}, Span{cut, text.size()}}) {
    matcher.find_all(part.in(text), [&](Span match) {
      const Span whole{part.begin + match.begin, part.begin + match.end};
      if (count == wanted.matches.size() || (part.begin == 0 && whole.begin == cut)) return false;
      require(whole == wanted.matches[count++], "a safe cut changes no match");
      return true;
    });
  }
  require(count == wanted.matches.size(), "a safe cut loses no match");
}

}  // namespace

KLEENE_FUZZ_TARGET(patterns) {
  const Sample sample(input, Sample::Form::with_flags);
  const std::vector<engine::Rule> rules = engine_rules_of(sample);
  for (const engine::Rule& rule : rules) {
    const syntax::PatternFacts facts = syntax::facts_of(rule.text, rule.syntax);
    require(facts.has_literal || !facts.has_upper_case, "a capital is a literal");
  }
  std::vector<engine::RuleError> rejected;
  const engine::Pattern pattern(rules, engine_options_of(sample), &rejected);
  for (const engine::RuleError& bad : rejected) {
    const std::size_t offset = bad.error.place().offset;
    require(offset == Error::no_offset || offset <= rules[bad.rule].text.size(), "an error points into its pattern");
  }
  require(!pattern.explain().empty(), "a plan can be explained");
  const std::optional<Findings> found = search_text(pattern, sample.text());
  for (const engine::RuleError& bad : rejected) {
    require(!found || std::ranges::count(found->rules, bad.rule) == 0, "a bad rule never matches");
  }
}

// Each input runs under every strategy. The flags decide which instruction set each gets, and which have a DFA cache
// of a few states. The flag r repeats the text until lanes and vectors run.
KLEENE_FUZZ_TARGET(engines) {
  const Sample sample(input, Sample::Form::with_flags);
  const std::vector<engine::Rule> rules = engine_rules_of(sample);
  const std::vector<char> copies = repeated(sample.text(), sample.has('r') ? 4400 : 0);
  const std::string_view text(copies.data(), copies.size());

  engine::Options plain = engine_options_of(sample);
  plain.max_nfa_states = 300;
  plain.strategy = engine::Strategy::lazy_dfa;
  plain.isa = simd::Isa::portable;
  std::optional<Findings> wanted;
  if (!succeeds([&] { wanted = search_text(engine::Pattern(rules, plain), text); }) || !wanted) return;
  check_safe_cut(engine::Pattern(rules, plain), text, sample.variant() % (text.size() / 2 + 1), *wanted);

  succeeds([&] { require_same_from_offsets(rules, engine::Pattern(rules, plain), text, *wanted); });

  const std::vector<simd::Isa> isas = simd::supported_isas();
  for (std::size_t strategy = 0; strategy <= static_cast<std::size_t>(engine::Strategy::rule_dispatch); ++strategy) {
    const std::size_t turn = sample.variant() + strategy;
    engine::Options setup = plain;
    setup.strategy = static_cast<engine::Strategy>(strategy);
    setup.isa = isas[turn % isas.size()];
    if (turn % 3 == 0) setup.dfa_cache_bytes = 600;
    if (const auto found = search_text(engine::Pattern(rules, setup), text)) require_same(*found, *wanted, setup);
  }
}

}  // namespace kleene::fuzz
