#include "engine/planner.h"

#include <algorithm>
#include <utility>

#include "base/unicode.h"
#include "base/utf8.h"
#include "engine/confirmed_program.h"
#include "engine/keyword_program.h"
#include "engine/parsed_rule.h"
#include "engine/rule_set_program.h"

namespace kleene::engine {
namespace {

// In cycles for each byte of text, or for each candidate.
constexpr double lanes_cost = 1.0;
constexpr double single_lane_cost = 6;
constexpr double candidate_cost = 100;

bool is_all_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char byte) { return (byte & 0x80) == 0; });
}

// Adds a caseless keyword. Returns false if it is raw bytes, which have no folded form.
bool add_folded(std::string_view keyword, KeywordPlan& plan) {
  std::string folded;
  if (plan.syntax.unicode && !is_all_ascii(keyword)) {
    for (std::size_t at = 0; at < keyword.size();) {
      const auto [value, length] = utf8::decode(keyword, at);
      if (value == utf8::invalid) return false;
      utf8::append(folded, unicode::fold_case(value));
      at += length;
    }
    keyword = folded;
    plan.folding = Folding::all;
  } else if (plan.syntax.unicode && plan.folding != Folding::all) {
    plan.letters.s = plan.letters.s || keyword.find_first_of("sS") != keyword.npos;
    plan.letters.k = plan.letters.k || keyword.find_first_of("kK") != keyword.npos;
    if (plan.letters.s || plan.letters.k) plan.folding = Folding::odd_ascii;
  }
  plan.list.add_caseless(keyword);
  return true;
}

void seek_by_core(KeywordPlan& plan) {
  plan.core = KeywordCore::of(plan.list[0]);
  if (!plan.core) return;
  plan.list = {};
  plan.list.add_caseless(plan.core->text());
  plan.folding = Folding::none;
  plan.search.word_starts = false;
}

std::optional<KeywordPlan> plan_keywords(std::span<const Rule> rules, const Options& options) {
  const bool pinned = options.strategy == Strategy::keyword_fsm || options.strategy == Strategy::keyword_hash;
  if (options.strategy != Strategy::automatic && !pinned && !rules.empty()) return std::nullopt;
  KeywordPlan plan{{}, rules.empty() ? syntax::Options() : rules.front().syntax};
  const auto meaning = [](const syntax::Options& each) {
    return std::tuple(each.ignore_case, each.unicode, each.ascii_classes, prefers_longest(each.dialect));
  };
  std::string scratch;
  for (const Rule& rule : rules) {
    const auto keyword = plain_keyword(rule, options, scratch);
    if (!keyword || meaning(rule.syntax) != meaning(plan.syntax)) return std::nullopt;
    if (!plan.syntax.ignore_case) {
      plan.list.add(*keyword);
    } else if (!add_folded(*keyword, plan)) {
      return std::nullopt;
    }
  }
  // Folding all the text costs more than checking a few words' candidates with a DFA.
  if (plan.folding == Folding::all && rules.size() <= 32 && !pinned) return std::nullopt;

  plan.search = keyword_search_options(options);
  // Folding can turn a long s, which is no ASCII word character, into one.
  plan.search.word_starts =
      (options.whole_words || options.whole_lines) && (plan.folding == Folding::none || !plan.syntax.ascii_classes);
  if (plan.folding == Folding::odd_ascii && rules.size() == 1 && !pinned) seek_by_core(plan);
  plan.hashes_lines = options.whole_lines && !options.lines.multiline && !plan.syntax.ignore_case && rules.size() > 32;
  return plan;
}

std::unique_ptr<const literal::KeywordSet> plan_prefilter(const syntax::Node& pattern, const Options& options,
                                                          double& cost) {
  const auto required = literal::required_literals(pattern, options.lines);
  if (!required || (required->frequency > 0.2 && options.strategy == Strategy::automatic)) return nullptr;
  literal::KeywordList list;
  for (const literal::Literal& each : required->literals) list.add(each.bytes, each.masks);
  auto prefilter = std::make_unique<const literal::KeywordSet>(std::move(list), keyword_search_options(options));
  // The guess at the frequency is rough, so it only orders the first tries.
  cost = std::min(prefilter->cost(), 0.5) + std::min(required->frequency * candidate_cost / 4, 0.4);
  return prefilter;
}

bool is_left_to_planner(Strategy strategy) {
  return strategy == Strategy::automatic || strategy == Strategy::rule_dispatch;
}

}  // namespace

std::optional<std::string_view> plain_keyword(const Rule& rule, const Options& options, std::string& scratch) {
  const auto keyword = syntax::as_keyword(rule.text, rule.syntax, scratch);
  if (!keyword || keyword->empty()) return std::nullopt;
  const LineRules& lines = options.lines;
  if (lines.crlf && (keyword->back() == '\r' || keyword->find('\n') != keyword->npos)) return std::nullopt;
  if (!lines.multiline && keyword->find(lines.terminator) != keyword->npos) return std::nullopt;
  return keyword;
}

bool is_worth_dispatching(const literal::RequiredLiterals& required, const Options& options) {
  return required.frequency < 0.02 || options.strategy == Strategy::rule_dispatch;
}

literal::KeywordSet::Options keyword_search_options(const Options& options) {
  literal::KeywordSet::Options search{.isa = options.isa.value_or(simd::Isa::portable), .threads = options.threads};
  if (options.strategy == Strategy::keyword_fsm) search.method = literal::KeywordSet::Method::machine;
  if (options.strategy == Strategy::keyword_hash) search.method = literal::KeywordSet::Method::hashed;
  return search;
}

RegexOpening plan_opening(const syntax::Node& pattern, const Options& options) {
  const bool is_free = is_left_to_planner(options.strategy);
  RegexOpening opening{.markers{}, .match_bytes{pattern, options.lines}};
  if (is_free || options.strategy == Strategy::bit_parallel) opening.markers = compile_markers(pattern, options.lines);
  if (opening.markers && is_free && !options.lines.multiline) opening.marked_bytes = std::size_t{64} << 10;
  return opening;
}

RegexPlan plan_regex(const syntax::Node& pattern, const RegexOpening& opening, const Options& options) {
  using Method = RegexPlan::Method;
  const Strategy strategy = options.strategy;
  const bool is_free = is_left_to_planner(strategy);
  RegexPlan plan;
  std::vector<std::pair<double, Method>> contenders;
  if (is_free || strategy == Strategy::prefilter || strategy == Strategy::keyword_fsm ||
      strategy == Strategy::keyword_hash) {
    double cost = 0;
    plan.prefilter = plan_prefilter(pattern, options, cost);
    if (plan.prefilter) contenders.emplace_back(cost, Method::prefilter);
  }
  if (opening.markers)
    contenders.emplace_back(opening.markers->cost(options.isa.value_or(simd::Isa::portable)), Method::bit_parallel);
  if (is_free || contenders.empty()) {
    const bool in_lanes = is_free || strategy == Strategy::dfa_lanes || strategy == Strategy::minimal_dfa;
    contenders.push_back(in_lanes && !options.lines.multiline ? std::pair(lanes_cost, Method::lanes)
                                                              : std::pair(single_lane_cost, Method::single_lane));
  }
  std::sort(contenders.begin(), contenders.end());
  for (const auto& [cost, method] : contenders) {
    plan.costs.push_back(cost);
    plan.methods.push_back(method);
  }
  return plan;
}

RuleSetPlan plan_rule_set(const RuleSetProgram& rules) {
  constexpr std::size_t few = 8;
  const Strategy strategy = rules.options().strategy;
  const std::size_t bare_count = rules.without_literals().size();
  RuleSetPlan plan{{rules.index().cost() + (bare_count > 0 ? lanes_cost / 2 : 0)}};
  plan.unites = rules.can_unite() && rules.irregular().size() <= few && strategy != Strategy::rule_dispatch;
  plan.may_unite_bounds = plan.unites && rules.irregular().empty();
  plan.starts_with_united_bounds = plan.may_unite_bounds && rules.rule_count() <= 500;
  plan.screens_bare_rules = bare_count > few && rules.can_unite() && !rules.options().lines.multiline;
  if (!plan.unites) return plan;
  if (strategy != Strategy::automatic) plan.costs[RuleSetPlan::dispatch_method] = 1e30;
  // A large union takes long to build and to warm, so it is tried only where dispatch does badly.
  plan.costs.push_back(rules.rule_count() <= few && bare_count == 0 ? 0 : rules.rule_count() <= few ? 0.3 : 2.5);
  return plan;
}

void reject(RuleError bad, std::vector<RuleError>* rejected) {
  if (rejected != nullptr) return rejected->push_back(std::move(bad));
  throw Error(bad.error.kind(), bad.error.what(), {.line = bad.rule + 1, .offset = bad.error.place().offset});
}

std::shared_ptr<const RuleProgram> plan_rule(const Rule& rule, const Options& options) {
  ParsedRule parsed = parse_rule(rule, options);
  if (!parsed.regular) return std::make_shared<ConfirmedProgram>(rule, parsed, options);
  return std::make_shared<RegexProgram>(std::move(parsed.root), options, std::move(parsed.facts));
}

std::shared_ptr<const Program> plan_rules(std::span<const Rule> rules, const Options& options,
                                          std::vector<RuleError>* rejected) {
  if (auto keywords = plan_keywords(rules, options)) {
    return std::make_shared<KeywordProgram>(std::move(*keywords), options);
  }
  if (rules.size() > 1) return std::make_shared<RuleSetProgram>(rules, options, rejected);
  try {
    return plan_rule(rules.front(), options);
  } catch (const Error& error) {
    reject({0, error}, rejected);
    return std::make_shared<RegexProgram>(syntax::chars({}), options, RuleFacts());
  }
}

}  // namespace kleene::engine
