// The perl dialect against PCRE2 alone, so that neither our parser nor our approximation changes a result.

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <memory>

#include "differential/generators.h"
#include "differential/naive_matcher.h"

namespace kleene::differential {
namespace {

class Pcre2Regex {
 public:
  explicit Pcre2Regex(const Query& query) : query_(query) {
    const syntax::Options& syntax = query.syntax;
    const std::uint32_t options = PCRE2_NO_START_OPTIMIZE | PCRE2_NO_AUTO_POSSESS |
                                  (syntax.ignore_case ? PCRE2_CASELESS : 0) | (syntax.unicode ? PCRE2_UTF : 0) |
                                  (syntax.unicode && !syntax.ascii_classes ? PCRE2_UCP : 0) |
                                  (syntax.line_anchors ? PCRE2_MULTILINE | PCRE2_ALT_CIRCUMFLEX : 0);
    PCRE2_SIZE offset = 0;
    const std::string& pattern = query.rules.front();
    code_.reset(pcre2_compile(units(pattern), pattern.size(), options, &error_, &offset, nullptr));
    if (code_) data_.reset(pcre2_match_data_create_from_pattern(code_.get(), nullptr));
    pcre2_set_match_limit(context_.get(), 50'000);
  }

  // 0 if the pattern compiled.
  [[nodiscard]] int error() const { return code_ ? 0 : error_; }

  std::optional<Answer> answer(std::string_view text) {
    bool gave_up = false;
    const auto find = [&](std::string_view subject, std::size_t from) {
      const int count = pcre2_match(code_.get(), units(subject), subject.size(), from, 0, data_.get(), context_.get());
      gave_up = gave_up || count < PCRE2_ERROR_NOMATCH;
      Groups groups(count > 0 ? pcre2_get_ovector_count(data_.get()) : 0);
      const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(data_.get());
      for (std::size_t i = 0; i < groups.size(); ++i) groups[i] = {bounds[2 * i], bounds[2 * i + 1]};
      return groups;
    };
    Answer answer = answer_by(find, text, query_.engine.lines, !query_.syntax.unicode);
    return gave_up ? std::nullopt : std::optional(std::move(answer));
  }

 private:
  static PCRE2_SPTR units(std::string_view text) { return reinterpret_cast<PCRE2_SPTR>(text.data()); }

  const Query& query_;
  int error_ = 0;
  std::unique_ptr<pcre2_code, void (*)(pcre2_code*)> code_{nullptr, pcre2_code_free};
  std::unique_ptr<pcre2_match_data, void (*)(pcre2_match_data*)> data_{nullptr, pcre2_match_data_free};
  std::unique_ptr<pcre2_match_context, void (*)(pcre2_match_context*)> context_{pcre2_match_context_create(nullptr),
                                                                                pcre2_match_context_free};
};

Query perl_query(Random& random, std::string pattern) {
  Query query{{std::move(pattern)}};
  query.syntax = {.dialect = syntax::Dialect::perl,
                  .ignore_case = random.one_in(4),
                  .unicode = !random.one_in(3),
                  .ascii_classes = random.one_in(2),
                  .line_anchors = random.one_in(3)};
  query.engine.lines.multiline = random.one_in(3);
  return query;
}

void compare_with_pcre2(Random& random, const Query& query, const std::vector<engine::Options>& setups) {
  Pcre2Regex regex(query);
  if (regex.error() != 0) return;
  const Strings noise{"a", "b", "c", "k", "A", "K", "1", "-", "_", " ", "\t", "\r", "é", "É", "中", "\u212A", "\u00A0"};
  const Strings texts{random_text(random, query, noise, 5), random_text(random, query, noise, 400)};
  const bool is_ambiguous = repeats_empty(syntax::parse(query.rules.front(), query.syntax).root);
  const auto oracle = [&](std::string_view text) {
    auto answer = regex.answer(text);
    if (answer && is_ambiguous) answer->known = Answer::Matches::unknown;
    return answer;
  };
  EXPECT_TRUE(agrees(query, setups, texts, oracle));
}

TEST(Pcre2, RandomPatterns) {
  const Grammar regular{
      .letters = words(R"(a a b b c k K 1 - é \x41 \n \101 \Q.\E \xE9 })"),
      .classes = words(R"(. [ab] [^a] [a-z] \d \s \S \w \W \h \H \v \N \pL \p{^Lu} \p{Han} [[:alpha:]] [[:^upper:]] )"
                       R"([[:punct:]] [[:print:]] [^\W\d] []a-] [\x00-\x2F])"),
      .assertions = words(R"(^ $ \A \z \Z \b \B (?i) (?-i) (?s) (?m) (?#) [[:<:]])"),
      .repeats = words("* + ? *? +? ?? {2} {0,2} {1,3}? {2,}"),
      .openers = words("( ( (?: (?i: (?| (?U: (?^:")};
  Grammar irregular = regular;
  irregular.classes = words(R"(. [ab] [^a] \w \s \1 \1 \g{-1} (?i:\1) \R \X (?1))");
  irregular.assertions = words(R"(^ $ \b \K (?<=a) (?<![ab]) (*PRUNE) (*F))");
  irregular.repeats = words("* + ? *+ ++ +? {2}");
  irregular.openers = words("( ( ( (?| (?> (?= (?! (?(1) (?(?=a)");
  for (const std::uint32_t seed : seeds(400)) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const Query query = perl_query(random, random_pattern(random, seed % 2 == 0 ? regular : irregular));
    compare_with_pcre2(random, query, some_setups(query.engine, seed));
  }
}

// Strings of syntax in no order. Whatever PCRE2 accepts, we must accept, with the same meaning.
TEST(Pcre2, RandomSyntax) {
  Strings tokens = words(R"(a b 1 0 8 ( ( ) ) [ [ ] ] { } {1} {1,2} , - ^ $ . * + ? | : \ \ \ (? (?: (?x) (?xx) (?<n> )"
                         R"(\k<n> \Q \E \x \c \g \p{L} \d \b \N # [:alpha:] [: :] (?# < > = ! ' i o é)");
  tokens.insert(tokens.end(), {" ", "\n"});
  for (const std::uint32_t seed : seeds(3000)) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    std::string pattern;
    for (std::size_t count = 1 + random.below(7); count > 0; --count) pattern += random.pick(tokens);
    const Query query = perl_query(random, pattern);
    try {
      compare_with_pcre2(random, query, {query.engine});
    } catch (const Error& error) {
      ADD_FAILURE() << escaped(pattern) << ": " << error.what();
    }
  }
}

}  // namespace
}  // namespace kleene::differential
