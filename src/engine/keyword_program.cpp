#include "engine/keyword_program.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>
#include <vector>

#include "base/unicode.h"
#include "base/utf8.h"
#include "engine/compile_rule.h"
#include "engine/costs.h"
#include "engine/parsed_rule.h"
#include "engine/planner.h"
#include "literal/folded_text.h"
#include "scan/subjects.h"

namespace kleene::engine {

class KeywordProgram::Finder final : public Searcher {
 public:
  explicit Finder(const KeywordProgram& program)
      : program_(program),
        options_(program.options()),
        unicode_words_(program.syntax_.unicode && !program.syntax_.ascii_classes) {}

  void select(std::string_view text, Visit visit) override {
    // The usual case, with the least work for each line (literal-dense).
    if (program_.folding_ == Folding::none && !program_.core_ && !options_.whole_lines && !options_.whole_words) {
      return program_.keywords_.scan(text, effort_, [visit](std::uint32_t, Span match) { return visit(match); });
    }
    if (!program_.whole_lines_) return scan_matches(text, [&](std::uint32_t, Span match) { return visit(match); });
    for (std::size_t at = 0; at < text.size();) {
      const Span line{at, subject_end(text, at, options_.lines)};
      const bool has_cr = !line.empty() && is_line_end_cr(text, line.end - 1, options_.lines);
      const bool listed = program_.whole_lines_->contains(text.substr(at, line.size() - (has_cr ? 1 : 0)));
      at = listed ? visit(line) : line.end + 1;
    }
  }

  // Occurrences that overlap come in any order, so each waits until no earlier one can follow.
  void find_all(std::string_view text, Found found) override {
    // Folding may have shrunk a character to a quarter of its length.
    const std::size_t longest_occurrence = std::size_t{4} * program_.keywords_.list().max_length();
    std::size_t cursor = 0;
    std::size_t report_at = batch;
    waiting_.clear();
    scan_matches(text, [&](std::uint32_t id, Span match) -> std::size_t {
      if (match.begin >= cursor) waiting_.push_back({match, id});
      if (waiting_.size() < report_at) return 0;
      report_before(match.begin - std::min(match.begin, longest_occurrence), cursor, found);
      report_at = 2 * waiting_.size() + batch;
      return cursor == stop ? stop : 0;
    });
    report_before(stop, cursor, found);
  }

  bool captures(std::string_view /*text*/, Span /*match*/, std::span<Span> /*groups*/) override { return true; }

  void matching_rules(std::string_view text, std::vector<std::uint32_t>& rules) override {
    seen_.resize(program_.rule_count());
    scan_matches(text, [&](std::uint32_t id, Span) {
      if (!seen_[id]) rules.push_back(id);
      seen_[id] = true;
      return std::size_t{0};
    });
    for (const std::uint32_t id : rules) seen_[id] = false;
    std::sort(rules.begin(), rules.end());
  }

  [[nodiscard]] Work work() const override {
    Work done(effort_.cycles);
    done.note(Strategy::keyword_fsm, effort_.ran_fsm);
    done.note(Strategy::keyword_hash, program_.keywords_.hashes());
    return done;
  }

 private:
  static constexpr std::size_t batch = 16;  // so many occurrences are sorted at a time
  static constexpr std::size_t folded_piece_bytes = std::size_t{64} << 10;
  struct Occurrence {
    Span span;
    std::uint32_t id;
  };

  // Reports the waiting occurrences that start before `limit` and overlap no better one. `cursor` is the end of the
  // last that was reported, or `stop`.
  void report_before(std::size_t limit, std::size_t& cursor, Found found) {
    const auto rank = [longest = program_.facts().longest](const Occurrence& each) {
      return std::tuple(each.span.begin, longest ? ~each.span.end : each.id);
    };
    std::sort(waiting_.begin(), waiting_.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    auto next = waiting_.begin();
    for (; next != waiting_.end() && next->span.begin < limit; ++next) {
      if (next->span.begin >= cursor) cursor = found(next->span) ? next->span.end : stop;
    }
    waiting_.erase(waiting_.begin(), next);
  }

  [[nodiscard]] bool has_boundaries(std::string_view text, Span match) const {
    const bool first = match.begin == 0;
    const bool last = match.end == text.size();
    if (options_.whole_lines) {
      const char terminator = options_.lines.multiline ? '\n' : options_.lines.terminator;
      return (first || text[match.begin - 1] == terminator) &&
             (last || text[match.end] == terminator || is_line_end_cr(text, match.end, options_.lines));
    }
    return !options_.whole_words || (!scan::is_word_at(text, match.end, unicode_words_) &&
                                     !scan::is_word_before(text, match.begin, unicode_words_));
  }

  bool needs_folding(std::string_view text) {
    if (program_.folding_ == Folding::none) return false;
    const simd::Kernels& kernels = simd::kernels(options_.isa.value_or(simd::Isa::portable));
    for (std::size_t at = 0;; at = std::min(at + simd::block_bytes, text.size())) {
      at += kernels.ascii_prefix(simd::bytes_of(text) + at, text.size() - at);
      if (at == text.size() || program_.folding_ == Folding::all) return at < text.size();
      const std::string_view piece = text.substr(at, simd::block_bytes + 1);
      const auto has = [&](simd::Byte first, simd::Byte second) {
        return kernels.has_pair(simd::bytes_of(piece), piece.size(), first, second);
      };
      // The last two bytes of U+017F and of U+212A. Other characters end like the second, and are folded needlessly.
      if ((program_.third_cases_.long_s && has(0xC5, 0xBF)) || (program_.third_cases_.kelvin && has(0x84, 0xAA)))
        return true;
    }
  }

  // As KeywordSet::scan, of the occurrences that are matches.
  template <typename Report>
  void scan_matches(std::string_view text, Report&& report) {
    // Folding makes a copy, so a long text is taken in pieces. Each reports the occurrences that begin in it.
    const bool folds = needs_folding(text);
    const std::size_t overlap = std::size_t{4} * program_.keywords_.list().max_length();
    const std::size_t piece_size = folds ? folded_piece_bytes + overlap : text.size();
    for (std::size_t begin = 0, resume = 0; begin < text.size();) {
      std::size_t end = std::min(begin + piece_size, text.size());
      for (int i = 0; i < 3 && end < text.size() && utf8::is_continuation(static_cast<unsigned char>(text[end])); ++i)
        ++end;
      if (folds) folded_.assign(text.substr(begin, end - begin + overlap));
      program_.keywords_.scan(folds ? folded_.text() : text, effort_, [&](std::uint32_t id, Span match) -> std::size_t {
        if (folds) {
          match = {begin + folded_.to_original(match.begin), begin + folded_.to_original(match.end)};
          if (match.begin >= end) return 0;
        }
        if (program_.core_) {
          const std::optional<Span> whole = program_.core_->widen(text, match);
          if (!whole) return 0;
          match = *whole;
        }
        if (!has_boundaries(text, match)) return 0;
        const std::size_t wanted = report(id, match);
        if (!folds || wanted == 0) return wanted;
        resume = wanted;
        return wanted == stop ? stop : folded_.to_folded(wanted - begin);
      });
      begin = std::max(end, resume);
    }
  }

  const KeywordProgram& program_;
  const Options& options_;
  bool unicode_words_;
  literal::KeywordSet::Effort effort_;
  literal::FoldedText folded_;
  std::vector<Occurrence> waiting_;
  std::vector<bool> seen_;
};

KeywordProgram::KeywordProgram(KeywordPlan plan, const Options& options)
    : Program(options, {prefers_longest(plan.syntax.dialect), plan.syntax.unicode}),
      syntax_(plan.syntax),
      folding_(plan.folding),
      third_cases_(plan.third_cases),
      core_(std::move(plan.core)),
      keywords_(std::move(plan.list), plan.search) {
  if (plan.hashes_lines) whole_lines_.emplace(keywords_.list());
}

std::unique_ptr<Searcher> KeywordProgram::searcher() const { return std::make_unique<Finder>(*this); }

Rule KeywordProgram::rule_of(std::size_t index) const {
  Rule alone{core_ ? core_->keyword() : keywords_.list()[static_cast<std::uint32_t>(index)], syntax_};
  alone.syntax.dialect = syntax::Dialect::fixed;
  return alone;
}

std::optional<CutPattern> KeywordProgram::pattern_for_cuts() const {
  std::vector<syntax::Node> choices;
  if (rule_count() <= cost::max_keywords_for_exact_cuts) {
    for (std::size_t index = 0; index < rule_count(); ++index)
      choices.push_back(parse_rule(rule_of(index), options()).root);
    return CutPattern{syntax::alternation(std::move(choices))};
  }
  // A long list is taken for any run of its bytes, and so is cut only beside other bytes.
  if (options().whole_lines) return std::nullopt;
  std::vector<CharRange> ranges{{0x80, 0xFF}};
  std::array<bool, 0x80> is_used{};
  for (std::uint32_t id = 0; id < keywords_.list().size(); ++id) {
    for (const char byte : keywords_.list()[id]) is_used[byte & 0x7F] |= (byte & 0x80) == 0;
  }
  for (char32_t byte = 0; byte < is_used.size(); ++byte) {
    const bool is_other_case = syntax_.ignore_case && is_used[byte | 0x20];
    if (is_used[byte] || is_other_case || (options().whole_words && unicode::is_ascii_word(byte)))
      ranges.push_back({byte, byte});
  }
  syntax::Node any_byte = syntax::bytes(CharSet(std::move(ranges)));
  any_byte.explicit_cr = true;
  // Under -w a keyword looks at the byte after it, which the run of bytes takes in if it is part of a word.
  return CutPattern{syntax::repeat(std::move(any_byte), 1, syntax::unbounded), true};
}

std::shared_ptr<const Program> KeywordProgram::rule(std::size_t index) const {
  const Rule alone = rule_of(index);
  std::optional<KeywordPlan> plan = plan_keywords({&alone, 1}, options());
  if (!plan) return compile_rule(alone, options());
  return std::make_shared<KeywordProgram>(std::move(*plan), options());
}

std::string KeywordProgram::explain() const {
  std::string text = "literals: " + (rule_count() > 0 ? keywords_.list().describe() : "none") + '\n';
  text += "prefilter: " + (whole_lines_ ? "a hash set of whole lines" : keywords_.describe()) + '\n';
  if (folding_ != Folding::none) text += "folding: text that has other cases past ASCII is folded first\n";
  if (core_) text += "folding: the rest of the keyword is compared around each occurrence\n";
  return text + "automaton: none, as an occurrence is a match\n";
}

}  // namespace kleene::engine
