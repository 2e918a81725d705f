#include "engine/planner.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "automata/nfa.h"
#include "base/unicode.h"
#include "base/utf8.h"
#include "engine/costs.h"
#include "engine/parsed_rule.h"
#include "scan/edge_trimming.h"

namespace kleene::engine {
namespace {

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
    plan.third_cases.long_s = plan.third_cases.long_s || keyword.find_first_of("sS") != keyword.npos;
    plan.third_cases.kelvin = plan.third_cases.kelvin || keyword.find_first_of("kK") != keyword.npos;
    if (plan.third_cases.long_s || plan.third_cases.kelvin) plan.folding = Folding::third_cases;
  }
  plan.list.add_caseless(keyword);
  return true;
}

void seek_by_core(KeywordPlan& plan) {
  plan.core = literal::KeywordCore::of(plan.list[0]);
  if (!plan.core) return;
  plan.list = {};
  plan.list.add_caseless(plan.core->text());
  plan.folding = Folding::none;
  plan.search.word_starts = false;
}

// Gives its estimated cost, if the pattern has literals that are worth seeking.
std::optional<double> add_prefilter(const syntax::Node& pattern, const Options& options, RegexPlan& plan) {
  const auto required = literal::required_literals(pattern, options.lines);
  if (!required || (required->frequency > cost::max_prefilter_frequency && options.strategy == Strategy::automatic))
    return std::nullopt;
  literal::KeywordList list;
  for (const literal::Literal& each : required->literals) list.add(each.bytes, each.masks);
  plan.prefilter = std::make_unique<const literal::KeywordSet>(std::move(list), keyword_search_options(options));
  plan.literals_are_matches = required->are_matches;
  // The guess at the frequency is rough, so it only orders the first tries.
  return std::min(plan.prefilter->cost(), cost::max_filter_estimate) +
         std::min(required->frequency * cost::predicted_candidate, cost::max_candidates_estimate);
}

bool is_left_to_planner(Strategy strategy) {
  return strategy == Strategy::automatic || strategy == Strategy::rule_union || strategy == Strategy::rule_dispatch;
}

}  // namespace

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
  if (plan.folding == Folding::all && rules.size() <= cost::max_caseless_regex_keywords && !pinned) return std::nullopt;

  plan.search = keyword_search_options(options);
  // Folding can turn a long s, which is no ASCII word character, into one.
  plan.search.word_starts =
      (options.whole_words || options.whole_lines) && (plan.folding == Folding::none || !plan.syntax.ascii_classes);
  if (plan.folding == Folding::third_cases && rules.size() == 1 && !pinned) seek_by_core(plan);
  plan.hashes_lines = options.whole_lines && !options.lines.multiline && !plan.syntax.ignore_case &&
                      rules.size() > cost::max_filtered_lines;
  return plan;
}

std::optional<std::string_view> plain_keyword(const Rule& rule, const Options& options, std::string& scratch) {
  const auto keyword = syntax::as_keyword(rule.text, rule.syntax, scratch);
  if (!keyword || keyword->empty()) return std::nullopt;
  const LineRules& lines = options.lines;
  if (lines.crlf && (keyword->back() == '\r' || keyword->find('\n') != keyword->npos)) return std::nullopt;
  if (!lines.multiline && keyword->find(lines.terminator) != keyword->npos) return std::nullopt;
  return keyword;
}

bool is_worth_dispatching(const literal::RequiredLiterals& required, const Options& options) {
  return required.frequency < cost::max_dispatch_frequency || options.strategy == Strategy::rule_dispatch;
}

literal::KeywordSet::Options keyword_search_options(const Options& options) {
  literal::KeywordSet::Options search{.isa = options.isa.value_or(simd::Isa::portable), .threads = options.threads};
  if (options.strategy == Strategy::keyword_fsm) search.method = literal::KeywordSet::Method::fsm;
  if (options.strategy == Strategy::keyword_hash) search.method = literal::KeywordSet::Method::hashed;
  return search;
}

scan::Settings plan_automata(const Options& options) {
  scan::Settings settings{.lines = options.lines,
                          .isa = options.isa.value_or(simd::Isa::portable),
                          .max_nfa_states = options.max_nfa_states,
                          .dfa_cache_bytes = options.dfa_cache_bytes};
  switch (options.strategy) {
    case Strategy::lazy_dfa: settings.nfa_use = scan::NfaUse::never; break;
    case Strategy::bitset_nfa: settings.nfa_use = scan::NfaUse::always; break;
    case Strategy::dfa_lanes: break;
    case Strategy::minimal_dfa:
    case Strategy::shuffle_dfa: settings.minimize_after = 0; break;
    default: settings.minimize_after = cost::bytes_before_minimizing;
  }
  return settings;
}

RegexStartPlan plan_regex_start(const syntax::Node& pattern, const Options& options) {
  const bool is_free = is_left_to_planner(options.strategy);
  RegexStartPlan start{.markers{},
                       .match_bytes{pattern, options.lines, options.isa.value_or(simd::Isa::portable)},
                       .can_be_empty = automata::can_be_empty(pattern)};
  const auto may_rule_out_empty = [](const syntax::Node& node) {
    return node.kind == syntax::Node::Kind::assertion || node.kind == syntax::Node::Kind::graph;
  };
  start.matches_every_line =
      is_free && !options.lines.multiline && start.can_be_empty && !syntax::any_node(pattern, may_rule_out_empty);
  if (is_free || options.strategy == Strategy::bit_parallel)
    start.markers = scan::compile_markers(pattern, options.lines);
  if (start.markers && is_free && !options.lines.multiline) start.marked_bytes = cost::bytes_before_planning;
  return start;
}

RegexPlan plan_regex(const syntax::Node& pattern, const RegexStartPlan& start, const Options& options) {
  using Method = RegexPlan::Method;
  const Strategy strategy = options.strategy;
  const bool is_free = is_left_to_planner(strategy);
  RegexPlan plan;
  std::vector<std::pair<double, Method>> estimates;
  if (is_free || strategy == Strategy::prefilter || strategy == Strategy::keyword_fsm ||
      strategy == Strategy::keyword_hash) {
    if (const auto estimate = add_prefilter(pattern, options, plan))
      estimates.emplace_back(*estimate, Method::prefilter);
  }
  if (start.markers) {
    estimates.emplace_back(start.markers->cost(options.isa.value_or(simd::Isa::portable)), Method::bit_parallel);
  }
  const bool may_use_lanes = is_free || strategy == Strategy::dfa_lanes || strategy == Strategy::minimal_dfa;
  if (may_use_lanes && !options.lines.multiline) {
    estimates.emplace_back(cost::lanes_byte, Method::lanes);
  } else if (is_free || estimates.empty()) {
    estimates.emplace_back(scan::cost::dfa_byte, Method::single_lane);
  }
  std::sort(estimates.begin(), estimates.end());
  for (const auto& [estimate, method] : estimates) {
    plan.costs.push_back(estimate);
    plan.methods.push_back(method);
  }
  return plan;
}

BoundsPlan plan_bounds(const syntax::Node& pattern, const Options& options, bool longest) {
  BoundsPlan plan{.repeated_class{}, .has_wide_count = scan::has_wide_count(pattern)};
  if (is_left_to_planner(options.strategy))
    plan.repeated_class = scan::RepeatedClass::of(pattern, options.lines, longest);
  // A prefilter finds a few characters past ASCII sooner than decoding all of them does.
  const CharSet members = plan.repeated_class ? plan.repeated_class->members : CharSet();
  if (!members.is_ascii() && members.count() <= cost::few_characters) plan.repeated_class.reset();
  plan.has_high_count = plan.repeated_class && plan.repeated_class->min >= cost::high_count;
  return plan;
}

RuleSetPlan plan_rule_set(const RuleSetShape& rules, const Options& options) {
  RuleSetPlan plan;
  plan.unites =
      rules.can_unite && rules.irregular_count <= cost::few_rules && options.strategy != Strategy::rule_dispatch;
  plan.may_unite_bounds = plan.unites && rules.irregular_count == 0;
  plan.starts_with_united_bounds =
      plan.may_unite_bounds && !rules.has_wide_count && rules.rule_count <= cost::max_rules_with_united_bounds;
  plan.screens_literal_free = rules.literal_free_count > cost::few_rules && rules.can_unite && !options.lines.multiline;

  const bool has_literal_free = rules.literal_free_count > 0;
  plan.costs.push_back(rules.index_cost + (has_literal_free ? cost::literal_free_rules_byte : 0));
  if (!plan.unites) return plan;
  // A pinned strategy is one of the union's, so dispatch must never look cheaper.
  if (options.strategy != Strategy::automatic) plan.costs[RuleSetPlan::dispatch_method] = cost::prohibitive;
  if (rules.rule_count > cost::few_rules) {
    plan.costs.push_back(rules.has_wide_count ? cost::counting_union_byte : cost::large_union_byte);
  } else {
    plan.costs.push_back(has_literal_free ? cost::small_union_byte : 0);
  }
  return plan;
}

}  // namespace kleene::engine
