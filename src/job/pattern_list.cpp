#include "job/pattern_list.h"

#include <algorithm>
#include <cassert>
#include <memory>
#include <utility>

#include "algebra/definitions.h"
#include "base/ascii.h"
#include "base/split.h"
#include "base/utf8.h"
#include "io/peek_stream.h"
#include "io/text_file.h"
#include "io/transcode.h"
#include "parallel/thread_pool.h"
#include "simd/simd.h"

namespace kleene::job {
namespace {

using syntax::Dialect;

constexpr std::size_t most_errors_shown = 50;
// Below this many rules, threads cost more than they save.
constexpr std::size_t rules_worth_threads = 10'000;

std::string decoded(std::string bytes, const io::Encoding& encoding) {
  constexpr std::size_t block = 64 << 10;
  const auto stream = io::transcode(encoding, std::make_unique<io::PeekStream>(nullptr, std::move(bytes)));
  std::string text;
  for (std::size_t got = block; got > 0;) {
    const std::size_t size = text.size();
    text.resize(size + block);
    got = stream->read(std::span(text).subspan(size));
    text.resize(size + got);
  }
  return text;
}

std::size_t first_line_not_utf8(std::string_view text) {
  std::size_t line = 1;
  while (utf8::is_valid(take_until(text, "\n"))) ++line;
  return line;
}

bool is_blank_line(std::string_view line) { return std::ranges::all_of(line, ascii::is_blank); }

// ripgrep's own engine has neither back-references nor look-around.
void reject_irregular(std::span<const engine::Rule> rules, std::vector<engine::RuleError>& rejected) {
  for (std::size_t rule = 0; rule < rules.size(); ++rule) {
    const std::string_view text = rules[rule].text;
    if (text.find('(') == std::string_view::npos || syntax::is_regular(syntax::parse(text, rules[rule].syntax).root))
      continue;
    rejected.push_back(
        {rule, {Error::Kind::syntax, "look-around and backreferences need --pcre2 (-P)", {.offset = 0}}});
  }
}

bool is_posix(Dialect dialect) { return dialect == Dialect::basic || dialect == Dialect::extended; }

// Blank lines may come before the (?x).
bool is_spread_over_lines(std::string_view pattern, const syntax::Options& options) {
  return syntax::facts_of(ascii::trim_start(pattern), options).is_spread_over_lines;
}

}  // namespace

PatternList::PatternList(std::span<const PatternSource> sources, PatternOptions options,
                         std::optional<io::Encoding> file_encoding, Diagnostics& diagnostics)
    : options_(std::move(options)), file_encoding_(std::move(file_encoding)) {
  if (options_.notation != Notation::regex) syntax_.dialect = Dialect::standard;
  texts_.reserve(sources.size());
  std::size_t lines = 0;
  for (const PatternSource& source : sources) {
    texts_.push_back(source.is_file ? read_file(source.text) : std::string(source.text));
    lines += simd::count_byte(texts_.back(), '\n') + 1;
  }
  if (syntax_.dialect == Dialect::algebra) syntax_.definitions = &definitions_;

  rules_.reserve(lines);
  std::size_t given = 0;  // rules that came as text, and not from a file
  for (std::size_t i = 0; i < texts_.size(); ++i) {
    const std::string_view text = texts_[i];
    const std::size_t first_rule = rules_.size();
    if (sources[i].is_file) {
      if (options_.files_may_be_fasta && add_fasta_records(text, sources[i].text)) continue;
      if (!text.empty())
        add_lines(text.substr(0, text.size() - text.ends_with('\n')), {sources[i].text, 1}, diagnostics);
      continue;
    }
    const bool has_flags = !options_.gnu && syntax_.dialect != Dialect::fixed && !is_posix(syntax_.dialect);
    const bool is_spread = has_flags && ascii::contains(text, "\n") && is_spread_over_lines(text, syntax_);
    if (options_.engine.lines.multiline || options_.ripgrep || is_spread) {
      source_starts_.push_back({first_rule, {{}, given + 1}});
      rules_.push_back({text, syntax_});
    } else {
      add_lines(text, {{}, given + 1}, diagnostics);
    }
    given += rules_.size() - first_rule;
  }
  if (options_.notation != Notation::regex) translate_motifs(diagnostics);
  if (options_.smart_case) apply_smart_case();
  if (syntax_.dialect == Dialect::algebra) load_definitions(diagnostics);
}

void PatternList::translate_motifs(Diagnostics& diagnostics) {
  const auto translate = options_.notation == Notation::iupac ? records::translate_iupac : records::translate_prosite;
  translations_.reserve(rules_.size());
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    motifs_.push_back(rules_[rule].text);
    try {
      rules_[rule].text = translations_.emplace_back(translate(motifs_.back()));
    } catch (const Error& error) {
      if (diagnostics.size() < most_errors_shown) diagnostics.push_back(placed(rule, error));
      has_bad_motif_ = true;
    }
  }
}

std::vector<std::string> PatternList::names() const {
  std::vector<std::string> names;
  names.reserve(rules_.size());
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    names.emplace_back(motifs_.empty() ? rules_[rule].text : motifs_[rule]);
  }
  for (const auto& [rule, record] : fasta_records_) {
    if (!record.name.empty()) names[rule] = record.name;
  }
  return names;
}

std::string PatternList::read_file(const std::string& path) const {
  if (options_.gnu) return io::read_whole_file(path);
  std::string text = io::read_text_file(path);
  if (!syntax_.unicode || ascii::is_ascii_text(text) || utf8::is_valid(text)) return text;
  if (file_encoding_) return decoded(std::move(text), *file_encoding_);
  throw Error(Error::Kind::syntax,
              "this pattern is not UTF-8; name the encoding with --encoding, or search for bytes with --no-unicode",
              {.file = path, .line = first_line_not_utf8(text)});
}

void PatternList::add_lines(std::string_view text, const Origin& origin, Diagnostics& diagnostics) {
  const std::size_t first = rules_.size();
  source_starts_.push_back({first, origin});
  std::size_t first_blank = 0;
  std::size_t blanks = 0;
  for (std::size_t at = 0; at <= text.size();) {
    const std::string_view line = text.substr(at, text.find('\n', at) - at);
    if (is_blank_line(line)) {
      if (blanks == 0) first_blank = rules_.size();
      ++blanks;
    }
    rules_.push_back({line, syntax_});
    at += line.size() + 1;
  }
  if (blanks == 0 || options_.gnu || options_.ripgrep || origin.file.empty() || options_.engine.whole_lines) return;
  std::string warning = "a blank line is a pattern too, which matches ";
  warning += rules_[first_blank].text.empty() ? "every line" : "every line with such blanks";
  if (blanks > 1) warning += " (there are " + std::to_string(blanks) + " blank lines)";
  diagnostics.push_back(
      {Diagnostic::Severity::warning, {Error::Kind::syntax, warning, {origin.file, first_blank - first + 1}}});
}

// False if the text is not FASTA.
bool PatternList::add_fasta_records(std::string_view text, const std::string& file) try {
  std::vector<records::NamedMotif> motifs = records::read_fasta_motifs(text);
  for (records::NamedMotif& motif : motifs) {
    source_starts_.push_back({rules_.size(), {file, motif.line}});
    const std::string& letters = fasta_records_.emplace_back(rules_.size(), std::move(motif)).second.letters;
    rules_.push_back({letters, syntax_});
  }
  return !motifs.empty();
} catch (const Error& error) {
  throw error.at({file, error.place().line});
}

void PatternList::apply_smart_case() {
  syntax::PatternFacts facts;
  for (std::size_t i = 0; i < rules_.size() && !facts.has_upper_case; ++i)
    syntax::add_facts(facts, rules_[i].text, syntax_);
  for (const PatternSource& source : options_.definitions) {
    if (source.is_file || syntax_.dialect != Dialect::algebra) continue;
    syntax::add_facts(facts, std::string_view(source.text).substr(source.text.find('=') + 1), syntax_);
  }
  syntax_.ignore_case = facts.smart_case_ignores_case();
  for (engine::Rule& rule : rules_) rule.syntax.ignore_case = syntax_.ignore_case;
}

void PatternList::load_definitions(Diagnostics& diagnostics) {
  for (const PatternSource& source : options_.definitions) {
    if (source.is_file) {
      algebra::define_all(definitions_, read_file(source.text), source.text, syntax_);
      continue;
    }
    try {
      algebra::define(definitions_, source.text, syntax_);
    } catch (const Error& error) {
      diagnostics.push_back({Diagnostic::Severity::error, error, source.text});
      has_bad_definition_ = true;
      break;
    }
  }
}

bool PatternList::selects_nothing(bool invert) const {
  if (!invert) return rules_.empty();
  const auto is_empty = [](const engine::Rule& rule) { return rule.text.empty(); };
  return !rules_.empty() && std::ranges::all_of(rules_, is_empty) && !options_.engine.whole_lines &&
         !options_.engine.whole_words;
}

PatternList::Origin PatternList::origin(std::size_t rule) const {
  assert(rule < rules_.size());
  const SourceStart& start = *std::prev(std::ranges::upper_bound(source_starts_, rule, {}, &SourceStart::first_rule));
  return {start.origin.file, start.origin.line + rule - start.first_rule};
}

// The first rule that asks for a LF, which no line holds. Perl's dialect may, as in GNU grep and ripgrep.
std::optional<std::size_t> PatternList::first_rule_with_newline() const {
  const LineRules& lines = options_.engine.lines;
  if (lines.multiline || lines.terminator != '\n' || syntax_.dialect == Dialect::perl) return std::nullopt;
  const auto may_name_newline = [&](std::string_view text) {
    if (options_.ripgrep && ascii::contains(text, "\n")) return true;
    return syntax_.dialect == Dialect::standard && ascii::contains(text, "\\n");
  };
  if (std::ranges::none_of(texts_, may_name_newline)) return std::nullopt;
  for (std::size_t i = 0; i < rules_.size(); ++i) {
    const engine::Rule& rule = rules_[i];
    if (may_name_newline(rule.text) && syntax::has_literal_newline(syntax::parse(rule.text, rule.syntax).root))
      return i;
  }
  return std::nullopt;
}

// Finds what would compile, but not do what the user expects.
std::optional<Diagnostic> PatternList::find_surprise() const {
  if (options_.gnu) {
    const auto differs = [&](const engine::Rule& rule) { return rule.text != rules_[0].text; };
    if (syntax_.dialect == Dialect::perl && std::ranges::any_of(rules_, differs)) {
      return Diagnostic{Diagnostic::Severity::error,
                        {Error::Kind::syntax, "the -P option only supports a single pattern"}};
    }
    return std::nullopt;
  }
  // ripgrep's --engine=auto gives such a pattern to PCRE2, even a fixed string.
  if (options_.ripgrep && options_.try_perl) return std::nullopt;
  const std::optional<std::size_t> rule = first_rule_with_newline();
  if (!rule) return std::nullopt;
  return placed(*rule, {Error::Kind::syntax,
                        "no line holds a \\n; to match across lines, use --multiline",
                        {.offset = rules_[*rule].text.find("\\n")}});
}

// As in ripgrep, --multiline changes nothing for a pattern that cannot use it: -c still counts lines, and a file is not
// held whole.
bool PatternList::may_span_lines() const try {
  const auto stays = [](const engine::Rule& rule) {
    return syntax::stays_within_line(syntax::parse(rule.text, rule.syntax).root);
  };
  return !std::ranges::all_of(rules_, stays);
} catch (const Error&) {
  return true;  // compiling reports it
}

Diagnostic PatternList::placed(std::size_t rule, const Error& error) const {
  const Origin from = origin(rule);
  return {Diagnostic::Severity::error, error.at({from.file, from.line, error.place().offset}),
          std::string(rules_[rule].text)};
}

std::optional<engine::Pattern> PatternList::compile(unsigned threads, Diagnostics& diagnostics) {
  if (has_bad_definition_ || has_bad_motif_) return std::nullopt;
  engine::Options options = options_.engine;
  if (options.lines.multiline && !may_span_lines()) options.lines.multiline = false;
  if (rules_.size() >= rules_worth_threads) options.threads = threads != 0 ? threads : default_threads();
  std::vector<engine::RuleError> rejected;
  std::optional<engine::Pattern> pattern(std::in_place, rules_, options, &rejected);
  if (options_.ripgrep && syntax_.dialect == Dialect::standard && rejected.empty()) reject_irregular(rules_, rejected);
  const bool may_try_perl = options_.try_perl && syntax_.dialect == Dialect::standard;
  if (may_try_perl && (!rejected.empty() || (options_.ripgrep && first_rule_with_newline()))) {
    syntax_.dialect = Dialect::perl;
    for (engine::Rule& rule : rules_) rule.syntax = syntax_;
    if (options_.smart_case) apply_smart_case();
    rejected.clear();
    pattern.emplace(rules_, options, &rejected);
  }
  for (const engine::RuleError& failure : std::span(rejected).first(std::min(rejected.size(), most_errors_shown))) {
    diagnostics.push_back(placed(failure.rule, failure.error));
  }
  if (rejected.size() > most_errors_shown) {
    const std::string rest = "and " + std::to_string(rejected.size() - most_errors_shown) + " more bad patterns";
    diagnostics.push_back({Diagnostic::Severity::error, {Error::Kind::syntax, rest}});
  }
  if (!rejected.empty()) return std::nullopt;
  if (std::optional<Diagnostic> surprise = find_surprise()) {
    diagnostics.push_back(std::move(*surprise));
    return std::nullopt;
  }
  for (const std::string& warning : pattern->warnings()) {
    diagnostics.push_back({Diagnostic::Severity::warning, {Error::Kind::syntax, warning}});
  }
  return pattern;
}

}  // namespace kleene::job
