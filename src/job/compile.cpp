#include "job/compile.h"

#include <algorithm>
#include <map>
#include <utility>

#include "base/ascii.h"
#include "base/hash.h"
#include "base/safe_text.h"
#include "job/pattern_list.h"
#include "job/record_formats.h"
#include "parallel/thread_pool.h"
#include "rules/load.h"

namespace kleene::job {
namespace {

std::vector<rules::Rule> rules_of(const PatternList& list) {
  std::vector<rules::Rule> all;
  all.reserve(list.rules().size());
  for (const engine::Rule& rule : list.rules()) {
    const PatternList::Origin origin = list.origin(all.size());
    all.push_back({.file = origin.file.empty() ? "-e" : origin.file,
                   .line = origin.line,
                   .pattern = std::string(rule.text),
                   .syntax = rule.syntax});
  }
  return all;
}

void list_rule_errors(const rules::CompiledRules& compiled, std::vector<Error> errors, Diagnostics& diagnostics) {
  using Where = std::pair<std::string_view, std::size_t>;
  const auto where = [](const Error& error) { return Where(error.place().file, error.place().line); };
  std::map<Where, std::string_view> patterns;
  for (const rules::Rule& rule : compiled.rules()) patterns.emplace(Where(rule.file, rule.line), rule.pattern);
  std::ranges::stable_sort(errors, {}, where);
  for (const Error& error : errors) {
    diagnostics.push_back({Diagnostic::Severity::error, error, std::string(patterns[where(error)])});
  }
}

// In the POSIX syntax of most rule files, \d matches the letter.
bool misuses_digit_class(const rules::Rule& rule) {
  return rule.syntax.dialect != syntax::Dialect::perl && ascii::contains(rule.pattern, R"(\d)") &&
         !ascii::contains(rule.pattern, R"(\\d)");
}

std::optional<logs::Server> mail_server(std::string_view name) {
  if (name == "postfix") return logs::Server::postfix;
  if (name == "exim") return logs::Server::exim;
  if (name == "sendmail") return logs::Server::sendmail;
  return std::nullopt;
}

// False only if the pattern has no escape that could stand for a character past ASCII.
bool may_escape_non_ascii(std::string_view pattern) {
  for (std::size_t at = pattern.find('\\'); at < pattern.size(); at = pattern.find('\\', at + 1)) {
    if (at + 1 < pattern.size() && ascii::is_one_of(pattern[at + 1], "xuUpPoN1234567")) return true;
  }
  return false;
}

// The greater of `known` and the risk that these rules run. A rule is parsed only if it could raise the risk.
search::EncodingRisk encoding_risk(const Spec& spec, std::span<const engine::Rule> rules, search::EncodingRisk known) {
  using search::EncodingRisk;
  const std::optional<io::Encoding>& named = spec.search.input.encoding;
  if (!spec.uses.misreadings || (named && !named->is_utf8()) || !spec.pattern.syntax.unicode) return known;
  for (const engine::Rule& rule : rules) {
    if (known == EncodingRisk::any || !ascii::is_ascii_text(rule.text)) return EncodingRisk::any;
    if (known != EncodingRisk::none && !may_escape_non_ascii(rule.text)) continue;
    if (rule.syntax.dialect == syntax::Dialect::fixed) continue;
    const syntax::PatternFacts facts = syntax::facts_of(rule.text, rule.syntax);
    if (facts.turns_off_unicode) continue;
    if (facts.names_non_ascii) return EncodingRisk::any;
    if (facts.has_wide_wildcard) known = spec.uses.matches ? EncodingRisk::matches : EncodingRisk::lines;
  }
  return known;
}

class JobCompiler {
 public:
  JobCompiler(const Spec& spec, Diagnostics& diagnostics)
      : spec_(spec), query_(spec.query), diagnostics_(diagnostics) {}

  // Throws an Error for what it cannot go on past.
  std::optional<Job> compile() {
    if (query_.required.size() > search::max_required_terms) {
      throw Error(Error::Kind::limit,
                  "a query has at most " + std::to_string(search::max_required_terms) + " --and terms");
    }
    check_views(query_, spec_.pattern.engine.lines);
    PatternOptions main_options = spec_.pattern;
    main_options.files_may_be_fasta = has_sequences(query_);
    PatternList& list = read_list(spec_.patterns, main_options);
    const bool is_futile = selects_nothing(list);
    const bool names_rules = spec_.uses.rule_names || !query_.rule_sets.empty();
    // GNU grep then does not even parse the patterns.
    if (is_futile && !names_rules && !query_.any() && !spec_.uses.text_hash) {
      return Job{.query = {{std::span<const engine::Rule>(), spec_.pattern.engine}}, .is_futile = true};
    }

    std::optional<engine::Pattern> main = compile_list(list);
    if (names_rules) main = compile_rules(main ? rules_of(list) : std::vector<rules::Rule>());
    std::vector<engine::Pattern> required;
    for (const std::string& text : query_.required) {
      if (auto term = compile_term({text}, spec_.pattern)) required.push_back(std::move(*term));
    }
    std::optional<engine::Pattern> excluded;
    if (!query_.excluded.empty()) excluded = compile_term(query_.excluded, spec_.pattern);
    const std::size_t term_count = lists_.size();
    std::optional<engine::Pattern> record_start;
    if (query_.records == RecordFormat::start) record_start = compile_marker(query_.record_start);
    std::optional<logs::Grouping> grouping = compile_grouping();
    if (!main || failed_) return std::nullopt;

    search::Options options = spec_.search;
    options.whole_inputs = query_.file_scope;
    Job job{.query = {.main = *main,
                      .required = std::move(required),
                      .excluded = std::move(excluded),
                      .mark_required = !spec_.uses.matches,
                      .whole_files = query_.file_scope},
            .options = std::move(options),
            .rules = std::move(rules_),
            .grouping = std::move(grouping),
            .misreading_risk = spec_.uses.misreadings ? std::optional(risk_) : std::nullopt,
            .is_futile = is_futile,
            .text_hash = text_hash_,
            .pattern_lists = std::move(lists_),
            .index = spec_.index};
    if (query_.records) add_records(job, term_count, std::move(record_start));
    return job;
  }

 private:
  // Stored shards hold this hash, so the texts and their order may never change.
  void note_text(std::string_view text) {
    if (spec_.uses.text_hash) text_hash_ = 31 * text_hash_ + hash_bytes(text.data(), text.size());
  }

  // Where no line can be selected, GNU grep opens no file, and so prints no counts and no errors.
  [[nodiscard]] bool selects_nothing(const PatternList& main) const {
    if (spec_.uses.futile_search) return false;
    if (spec_.search.max_count == 0) return true;
    return spec_.pattern.gnu && query_.rule_sets.empty() && !query_.has_terms() &&
           main.selects_nothing(spec_.search.invert);
  }

  PatternList& read_list(std::span<const PatternSource> sources, const PatternOptions& options) {
    const auto list = std::make_shared<PatternList>(sources, options, spec_.search.input.encoding, diagnostics_);
    lists_.push_back(list);
    return *list;
  }

  std::optional<engine::Pattern> compile_list(PatternList& list) {
    for (const std::string& text : list.texts()) note_text(text);
    risk_ = encoding_risk(spec_, list.rules(), risk_);
    std::optional<engine::Pattern> pattern = list.compile(spec_.search.input.threads, diagnostics_);
    failed_ |= !pattern;
    return pattern;
  }

  std::optional<engine::Pattern> compile_term(const std::vector<std::string>& alternatives,
                                              const PatternOptions& options) {
    std::vector<PatternSource> sources;
    sources.reserve(alternatives.size());
    for (const std::string& text : alternatives) sources.push_back({text});
    return compile_list(read_list(sources, options));
  }

  // For a pattern that describes the input, such as the start of a record or the key of a group. Of the main pattern's
  // options it shares only the dialect.
  std::optional<engine::Pattern> compile_marker(const std::string& text) {
    PatternOptions plain = spec_.pattern;
    plain.smart_case = false;
    plain.syntax.ignore_case = false;
    plain.engine.whole_words = false;
    plain.engine.whole_lines = false;
    plain.engine.edits = {};
    plain.notation = Notation::regex;
    if (plain.syntax.dialect == syntax::Dialect::fixed) plain.syntax.dialect = syntax::Dialect::standard;
    return compile_term({text}, plain);
  }

  // Gives the pattern that marks the rules' matches.
  std::optional<engine::Pattern> compile_rules(std::vector<rules::Rule> given) {
    const std::size_t given_count = given.size();
    rules::RuleSet set;
    set.rules = std::move(given);
    const unsigned edition = query_.rules_edition.value_or(rules::latest_edition);
    for (const std::string& source : query_.rule_sets) rules::load_rules(source, set, edition);
    for (rules::Rule& rule : std::span(set.rules).subspan(given_count)) {
      rule.syntax.ignore_case |= spec_.pattern.syntax.ignore_case;
      note_text(rule.as_written());
      const engine::Rule plain{rule.pattern, rule.syntax};
      if (rule.syntax.unicode) risk_ = encoding_risk(spec_, {&plain, 1}, risk_);
      if (misuses_digit_class(rule)) {
        set.warnings.emplace_back(Error::Kind::syntax, R"(\d is no digit in this syntax; write [0-9])",
                                  Error::Place{rule.file, rule.line});
      }
    }
    for (const Error& warning : set.warnings) diagnostics_.push_back({Diagnostic::Severity::warning, warning});

    engine::Options options = spec_.pattern.engine;
    options.threads = spec_.search.input.threads != 0 ? spec_.search.input.threads : default_threads();
    const rules::CompiledRules& compiled = rules_.emplace(std::move(set.rules), options, set.errors);
    if (set.errors.empty()) return compiled.shown_pattern();
    list_rule_errors(compiled, std::move(set.errors), diagnostics_);
    return std::nullopt;
  }

  // The job's first pattern lists are those of its query's terms.
  void add_records(Job& job, std::size_t term_count, std::optional<engine::Pattern> record_start) const {
    FormatSources sources{.query = job.query, .record_start = std::move(record_start)};
    for (std::size_t term = 0; has_view(query_) && term < term_count; ++term) {
      const PatternList& list = *job.pattern_lists[term];
      sources.terms.push_back({.rules = {list.rules().begin(), list.rules().end()},
                               .options = job.query.main.options(),
                               .motifs = list.motifs()});
    }
    if (job.rules && has_view(query_)) {
      records::Alternatives& main = sources.terms.front();
      main.is_plain = job.rules->is_plain();
      main.rules.clear();
      for (const rules::Rule& rule : job.rules->rules()) main.rules.push_back({rule.pattern, rule.syntax});
    }
    if (query_.locates) {
      job.hits = make_hit_plan(query_, sources, job.pattern_lists.front()->names());
    } else {
      job.records = make_record_format(query_, sources);
    }
  }

  std::optional<logs::Grouping> compile_grouping() {
    if (!query_.group_by) return std::nullopt;
    const std::string& key = *query_.group_by;
    if (const auto server = mail_server(key)) {
      if (!query_.group_end) return logs::Grouping{.server = server};
      throw Error(Error::Kind::usage, "--group-end is for a pattern as the key; " + key + " has its own ends");
    }
    logs::Grouping grouping{.key = compile_marker(key)};
    if (query_.group_end) grouping.end = compile_marker(*query_.group_end);
    if (!grouping.key || grouping.key->capture_count() > 0) return grouping;
    throw Error(Error::Kind::usage,
                "--group-by takes postfix, exim, sendmail, or a pattern whose first group captures the key, not '" +
                    terminal_safe(key) + "'");
  }

  const Spec& spec_;
  const QuerySpec& query_;
  Diagnostics& diagnostics_;
  std::vector<std::shared_ptr<const PatternList>> lists_;
  std::optional<rules::CompiledRules> rules_;
  search::EncodingRisk risk_ = search::EncodingRisk::none;
  std::uint64_t text_hash_ = 0;
  bool failed_ = false;
};

}  // namespace

Compilation compile(const Spec& spec) {
  Compilation result;
  try {
    result.job = JobCompiler(spec, result.diagnostics).compile();
  } catch (const Error& error) {
    result.diagnostics.push_back({Diagnostic::Severity::error, error});
  }
  return result;
}

}  // namespace kleene::job
