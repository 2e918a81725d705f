#include "cli/kgrep/compiled_query.h"

#include <algorithm>
#include <map>
#include <utility>

#include "base/hash.h"
#include "cli/kgrep/pattern_list.h"
#include "cli/messages.h"

namespace kleene::cli::kgrep {
namespace {

std::vector<rules::Rule> rules_of(const PatternList& list) {
  std::vector<rules::Rule> all;
  all.reserve(list.rules().size());
  for (const engine::Rule& rule : list.rules()) {
    const PatternList::Origin origin = list.origin(all.size());
    all.push_back({.file = std::string(origin.file.empty() ? "-e" : origin.file),
                   .line = origin.line,
                   .pattern = std::string(rule.text),
                   .syntax = rule.syntax});
  }
  return all;
}

void report_rule_errors(const Settings& settings, const rules::CompiledRules& compiled, std::vector<Error> errors) {
  using Where = std::pair<std::string_view, std::size_t>;
  const auto where = [](const Error& error) { return Where(error.place().file, error.place().line); };
  std::map<Where, std::string_view> patterns;
  for (const rules::Rule& rule : compiled.rules()) patterns.emplace(Where(rule.file, rule.line), rule.pattern);
  std::ranges::stable_sort(errors, {}, where);
  for (const Error& error : errors) complain(settings.program, describe(error, patterns[where(error)]));
}

// The conditions and the negated patterns of a table match nothing that should be shown.
engine::Pattern positive_patterns(const rules::CompiledRules& compiled) {
  if (compiled.is_plain()) return compiled.pattern();
  std::vector<engine::Rule> positive;
  for (const rules::Rule& rule : compiled.rules()) {
    if (!rule.negated && !rule.is_condition) positive.push_back({rule.pattern, rule.syntax});
  }
  return {positive, compiled.pattern().options()};
}

std::optional<search::Grouping::Kind> mail_server(std::string_view name) {
  if (name == "postfix") return search::Grouping::Kind::postfix;
  if (name == "exim") return search::Grouping::Kind::exim;
  if (name == "sendmail") return search::Grouping::Kind::sendmail;
  return std::nullopt;
}

// Goes on past a bad pattern, so that all are reported at once.
class QueryCompiler {
 public:
  explicit QueryCompiler(const Settings& settings) : settings_(settings), logs_(settings.logs) {}

  std::optional<CompiledQuery> compile() {
    const std::optional<engine::Pattern> main = compile_main();
    std::vector<engine::Pattern> required;
    for (const std::string& text : logs_.required) {
      if (auto term = compile_term(settings_, {text})) required.push_back(std::move(*term));
    }
    std::optional<engine::Pattern> excluded;
    if (!logs_.excluded.empty()) excluded = compile_term(settings_, logs_.excluded);
    std::optional<search::RecordRule> records = compile_records();
    std::optional<search::Grouping> grouping = compile_grouping();
    if (!main || failed_) return std::nullopt;

    return CompiledQuery{{*main, std::move(required), std::move(excluded), !uses_matches(settings_), logs_.file_scope},
                         std::move(rules_),
                         std::move(records),
                         std::move(grouping),
                         risk_,
                         selects_nothing_,
                         text_hash_};
  }

 private:
  void note_text(std::string_view text) { text_hash_ = 31 * text_hash_ + hash_bytes(text.data(), text.size()); }

  std::optional<engine::Pattern> compile_list(PatternList& list) {
    for (const std::string& text : list.texts()) note_text(text);
    risk_ = std::max(risk_, encoding_risk(settings_, list.texts()));
    std::optional<engine::Pattern> pattern = list.compile();
    failed_ |= !pattern;
    return pattern;
  }

  // A term is read as the main pattern is: -i, -w, -F and their like apply to it.
  std::optional<engine::Pattern> compile_term(Settings own, const std::vector<std::string>& choices) {
    own.patterns.clear();
    for (const std::string& text : choices) own.patterns.push_back({text});
    PatternList list(own);
    return compile_list(list);
  }

  // A pattern that describes the log, not the search, shares only the main pattern's dialect.
  std::optional<engine::Pattern> compile_marker(const std::string& text) {
    Settings own = settings_;
    own.smart_case = own.syntax.ignore_case = own.engine.whole_words = own.engine.whole_lines = false;
    if (own.syntax.dialect == syntax::Dialect::fixed) own.syntax.dialect = syntax::Dialect::standard;
    return compile_term(std::move(own), {text});
  }

  std::optional<engine::Pattern> compile_main() {
    PatternList list(settings_);
    std::optional<engine::Pattern> pattern = compile_list(list);
    selects_nothing_ =
        list.selects_nothing() && (settings_.search.max_count == 0 || (logs_.rules.empty() && !logs_.has_terms()));
    if (!logs_.names_rules()) return pattern;

    rules::RuleSet set;
    if (pattern) set.rules = rules_of(list);
    const std::size_t given = set.rules.size();
    for (const std::string& source : logs_.rules) rules::load_rules(source, set);
    for (rules::Rule& rule : std::span(set.rules).subspan(given)) {
      rule.syntax.ignore_case |= settings_.syntax.ignore_case;
      note_text(rule.as_written());
      if (rule.syntax.unicode) risk_ = std::max(risk_, encoding_risk(settings_, {&rule.pattern, 1}));
      if (rule.syntax.dialect != syntax::Dialect::perl && rule.pattern.find(R"(\d)") != std::string::npos &&
          rule.pattern.find(R"(\\d)") == std::string::npos) {
        set.warnings.emplace_back(Error::Kind::syntax, R"(\d is no digit in this syntax; write [0-9])",
                                  Error::Place{rule.file, rule.line});
      }
    }
    for (const Error& warning : set.warnings) {
      complain(settings_.program,
               describe({warning.kind(), std::string("warning: ") + warning.what(), warning.place()}));
    }
    engine::Options options = settings_.engine;
    options.threads = settings_.search.input.threads != 0 ? settings_.search.input.threads : search::default_threads();
    const rules::CompiledRules& compiled = rules_.emplace(std::move(set.rules), options, set.errors);
    if (set.errors.empty()) return positive_patterns(compiled);
    report_rule_errors(settings_, compiled, std::move(set.errors));
    return std::nullopt;
  }

  std::optional<search::RecordRule> compile_records() {
    if (!logs_.records) return std::nullopt;
    if (logs_.records == LogSettings::Records::paragraph) return search::RecordRule::paragraphs(settings_.engine.lines);
    if (logs_.records == LogSettings::Records::mbox) return search::RecordRule::mbox(settings_.engine.lines);
    const std::optional<engine::Pattern> start = compile_marker(logs_.record_start);
    return start ? std::optional(search::RecordRule::starting_at(*start)) : std::nullopt;
  }

  std::optional<search::Grouping> compile_grouping() {
    if (!logs_.group_by) return std::nullopt;
    const std::string& key = *logs_.group_by;
    if (const auto server = mail_server(key)) {
      if (!logs_.group_end) return search::Grouping{.kind = *server};
      throw Error(Error::Kind::usage, "--group-end is for a pattern as the key; " + key + " has its own ends");
    }
    search::Grouping grouping{.kind = search::Grouping::Kind::pattern, .key = compile_marker(key)};
    if (logs_.group_end) grouping.end = compile_marker(*logs_.group_end);
    if (!grouping.key || grouping.key->capture_count() > 0) return grouping;
    throw Error(Error::Kind::usage,
                "--group-by takes postfix, exim, sendmail, or a pattern whose first group captures the key, not " +
                    quoted(key));
  }

  const Settings& settings_;
  const LogSettings& logs_;
  std::optional<rules::CompiledRules> rules_;
  search::EncodingRisk risk_ = search::EncodingRisk::none;
  std::uint64_t text_hash_ = 0;
  bool selects_nothing_ = false;
  bool failed_ = false;
};

}  // namespace

std::optional<CompiledQuery> compile_query(const Settings& settings) { return QueryCompiler(settings).compile(); }

}  // namespace kleene::cli::kgrep
