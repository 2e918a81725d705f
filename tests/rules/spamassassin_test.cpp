// Expected values follow Mail::SpamAssassin::Conf, its ReplaceTags plugin, and perlop.
#include "rules/spamassassin.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <tuple>

namespace kleene::rules {
namespace {

SpamRule spam_rule(std::string_view text, std::string_view name) {
  const SpamRuleSet set = parse_spam_rules(text, "test.cf");
  const auto found = std::ranges::find(set.rules, name, &SpamRule::name);
  return found == set.rules.end() ? SpamRule() : *found;
}

TEST(SpamExpression, FollowsPerl) {
  const std::vector<std::pair<std::string, double>> cases{
      {"1 + 2 * 3", 7},  {"(1 + 2) * 3", 9}, {"7 - 2 - 1", 4},  {"0 || 5", 5},  {"3 && 4", 4},
      {"!0 + 1", 2},     {"1 || 0 && 0", 1}, {"2 > 1 == 1", 1}, {"7 / 2", 3.5}, {"0 ? 1 : 0 ? 2 : 3", 3},
      {"6 & 3 | 8", 10}, {"-A + .5", -1.5},  {"A>=2", 1},       {"A != 2", 0},  {"A / 0", 0},
  };
  const std::vector variables{SpamBounds::exactly(2)};
  const auto resolve = [](std::string_view, std::string_view) { return SpamExpression::Operand{0, {0}}; };
  std::vector<SpamBounds> stack;
  for (const auto& [text, value] : cases) {
    EXPECT_EQ(SpamExpression::parse(text, resolve).evaluate(variables, stack), SpamBounds::exactly(value)) << text;
  }
  for (const std::string& text : {std::string("A &&"), std::string("(A"), std::string("A B"), std::string(9999, '(')}) {
    EXPECT_THROW(SpamExpression::parse(text, resolve), Error) << text;
  }
}

TEST(SpamExpression, BoundsHoldEveryOutcome) {
  const auto resolve = [](std::string_view name, std::string_view) {
    return SpamExpression::Operand{0, {static_cast<std::uint32_t>(name[0] - 'A')}};
  };
  const std::vector<std::string> operators{"||", "&&", "==", "!=", "<=",    ">=",  "<",
                                           ">",  "+",  "-",  "*",  "? 2 :", "&& !"};
  std::vector<SpamBounds> stack;
  for (const std::string& inner : operators) {
    for (const std::string& outer : operators) {
      const auto expression = SpamExpression::parse("(A " + inner + " B) " + outer + " C", resolve);
      for (std::uint32_t values = 0; values < 27; ++values) {
        const std::vector known{SpamBounds::exactly(values % 3), SpamBounds::exactly((values / 3) % 3),
                                SpamBounds::exactly((values / 9) % 3)};
        const double outcome = expression.evaluate(known, stack).low;
        for (std::uint32_t hidden = 1; hidden < 8; ++hidden) {
          std::vector partial = known;
          for (std::uint32_t i = 0; i < 3; ++i) {
            if ((hidden >> i & 1) != 0) partial[i] = {0, 2, i};
          }
          const SpamBounds bounds = expression.evaluate(partial, stack);
          ASSERT_TRUE(bounds.low <= outcome && outcome <= bounds.high) << inner << ' ' << outer;
          ASSERT_TRUE(bounds.is_exact() || !partial[bounds.doubt].is_exact()) << inner << ' ' << outer;
        }
      }
    }
  }
}

TEST(SpamRules, ReadsPatterns) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"/a\\/b/", "a\\/b"}, {"m{a{2}}i", "a{2}"}, {"m;a/b;", "a/b"}, {"/a\\#b/ # note", "a#b"}, {"qr!a!", "a"}};
  for (const auto& [text, pattern] : cases) EXPECT_EQ(spam_rule("body R " + text, "R").pattern.text, pattern);
  const syntax::Options options = spam_rule("uri R /a/is", "R").pattern.syntax;
  EXPECT_TRUE(options.ignore_case && options.dot_all && !options.line_anchors && !options.unicode);
}

TEST(SpamRules, ReadsHeaderTests) {
  const SpamRule rule = spam_rule("header R Reply-To:addr:last !~ /~/ [if-unset: no one]", "R");
  EXPECT_EQ(rule.header.name, "reply-to");
  EXPECT_EQ(rule.header.extract, HeaderSelector::Extract::address);
  EXPECT_EQ(rule.header.pick, HeaderSelector::Pick::last);
  EXPECT_EQ(rule.header.if_unset, "no one");
  EXPECT_EQ(rule.pattern.text, "~");
  EXPECT_TRUE(rule.negated);
  EXPECT_EQ(spam_rule("header R exists:X-A", "R").kind, SpamRule::Kind::exists);
}

TEST(SpamRules, Scores) {
  const std::vector<std::tuple<std::string, std::string, double>> cases{{"R", "", 1},
                                                                        {"T_R", "", 0.01},
                                                                        {"R", "tflags R nice", -1},
                                                                        {"R", "score R 2 3 4 5", 2},
                                                                        {"R", "score R 2\nscore R (0.5)", 2.5}};
  for (const auto& [name, more, score] : cases) {
    EXPECT_EQ(spam_rule(std::string(more).append("\nbody ").append(name).append(" /a/"), name).score, score) << more;
  }
  EXPECT_EQ(spam_rule("body R /a/\ntflags R multiple maxhits=3", "R").max_hits, 3);
  EXPECT_EQ(parse_spam_rules("required_score 7.5", "").required_score, 7.5);
}

TEST(SpamRules, DecidesConditionals) {
  const std::vector<std::pair<std::string, bool>> cases{
      {"if (version >= 3.004000)", true},
      {"if version < 4.000000", false},
      {"ifplugin Mail::SpamAssassin::Plugin::ReplaceTags", true},
      {"ifplugin Mail::SpamAssassin::Plugin::DCC", false},
      {"if !plugin(Mail::SpamAssassin::Plugin::DCC)", true},
      {"if can(Mail::SpamAssassin::Conf::feature_bug6558_free)", true}};
  for (const auto& [line, holds] : cases) {
    const std::string text = line + "\nif 1\nbody R /yes/\nendif\nelse\nbody R /no/\nendif\n";
    EXPECT_EQ(spam_rule(text, "R").pattern.text, holds ? "yes" : "no") << line;
  }
  EXPECT_EQ(spam_rule("if 0\nif 0\nelse\nbody R /a/\nendif\nendif", "R").name, "");
}

TEST(SpamRules, ExpandsTags) {
  const std::string tags =
      "replace_tag A [a@]\nreplace_tag B b\nreplace_tag AB <A><B>\nreplace_inter W \\W?\nreplace_post P +\n"
      "replace_rules R\nbody R ";
  EXPECT_EQ(spam_rule(tags + "/(?<!x)<AB><C>/", "R").pattern.text, "(?<!x)[a@]b<C>");
  EXPECT_EQ(spam_rule(tags + "/<inter W><post P>x<A><B> <B>/", "R").pattern.text, "x[a@]+\\W?b+ b+");
  EXPECT_EQ(spam_rule(tags + "/a/\nbody S /<A>/", "S").pattern.text, "<A>");
}

TEST(SpamRules, SkipsWhatNeedsPerlOrTheNetwork) {
  const std::string text =
      "meta OUTER INNER || PLAIN\nmeta INNER PERL\nbody PERL eval:f()\nbody PLAIN /a/\n"
      "header NET eval:check_rbl('a')\ntflags NET net\nmeta FINE PLAIN && !UNDEFINED\nuri COPY /%{NAME}/";
  const std::vector<std::pair<std::string, SpamRule::Skip>> cases{{"OUTER", SpamRule::Skip::dependency},
                                                                  {"PERL", SpamRule::Skip::perl},
                                                                  {"NET", SpamRule::Skip::network},
                                                                  {"FINE", SpamRule::Skip::no},
                                                                  {"COPY", SpamRule::Skip::perl}};
  for (const auto& [name, skip] : cases) EXPECT_EQ(spam_rule(text, name).skip, skip) << name;
}

TEST(SpamRules, NamesTheLineOfAFault) {
  for (const std::string line : {"body R a", "body R /a#b/", "body R /a/q", "header R To /a/", "header R To:x =~ /a/",
                                 "meta R (A", "meta R R", "score R 1,5", "endif", "if 1", "body 9 /a/", "body"}) {
    const SpamRuleSet set = parse_spam_rules("body GOOD /a/\n" + line, "test.cf");
    ASSERT_EQ(set.errors.size(), 1) << line;
    EXPECT_EQ(set.errors[0].place().line, 2) << line;
    EXPECT_TRUE(set.rules[0].runs());
  }
  EXPECT_EQ(parse_spam_rules("bdoy R /a/\nuse_bayes 0", "").warnings.size(), 1);
}

}  // namespace
}  // namespace kleene::rules
