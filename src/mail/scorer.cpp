#include "mail/scorer.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "mail/body_view.h"
#include "mail/link_view.h"

namespace kleene::mail {

Scorer::Scorer(const RuleBook& book) : book_(book), redirectors_(book.redirectors()) {
  for (const RuleBook::Target& target : book.targets()) workers_.push_back({&target});
}

Verdict Scorer::score(Message& message) {
  using Kind = rules::SpamRule::Kind;
  values_.assign(book_.set().rules.size(), 0);
  HeaderView header(message.header(), book_.set());
  const std::string body = rule_body(message);
  const std::vector<std::string_view> paragraphs = split_paragraphs(body);

  for (Worker& worker : workers_) {
    const RuleBook::Target& target = *worker.target;
    if (target.pattern && !worker.matcher) worker.matcher.emplace(*target.pattern);
    switch (target.kind) {
      case Kind::exists:
        if (!header.select(target.header)) break;
        for (const std::uint32_t number : target.rules) values_[number] = 1;
        break;
      case Kind::header: test_header(worker, header, message); break;
      case Kind::mime_header: test_mime_header(worker, message); break;
      case Kind::body:
        for (std::size_t i = 0; i < paragraphs.size(); ++i) test(worker, paragraphs[i], message, i == 0);
        break;
      case Kind::raw_body:
        for (const std::string_view chunk : raw_body_chunks(message)) test(worker, chunk, message);
        break;
      case Kind::uri:
        for (const std::string& link : rule_links(message, paragraphs, book_.set().domain_suffixes, redirectors_)) {
          test(worker, link, message);
        }
        break;
      default: test(worker, message.source(), message);
    }
  }
  return conclude();
}

void Scorer::test_header(Worker& worker, HeaderView& view, Message& message) {
  const RuleBook::Target& target = *worker.target;
  const std::optional<std::string> value = view.select(target.header);
  if (!value && worker.when_absent) {
    for (std::size_t i = 0; i < target.rules.size(); ++i) values_[target.rules[i]] = (*worker.when_absent)[i];
    return;
  }
  test(worker, value ? *value : target.header.if_unset, message);
  apply_negations(target);
  if (value) return;
  std::vector<double>& results = worker.when_absent.emplace();
  for (const std::uint32_t number : target.rules) results.push_back(values_[number]);
}

void Scorer::test_mime_header(Worker& worker, Message& message) {
  const rules::HeaderSelector& selector = worker.target->header;
  for (const Part& part : message.parts()) {
    if (part.is_encoded) test(worker, select_mime_header(part.header, selector).value_or(selector.if_unset), message);
  }
  apply_negations(*worker.target);
}

void Scorer::test(Worker& worker, std::string_view text, Message& message, bool is_subject) {
  try {
    worker.matcher->matching_rules(text, matching_);
  } catch (const Error&) {
    test_singly(worker, text, message);
  }
  for (const std::uint32_t index : matching_) {
    const rules::SpamRule& rule = book_.set().rules[worker.target->rules[index]];
    try {
      if (!is_subject || !rule.skips_subject) count_hits(worker, index, text);
    } catch (const Error& error) {
      message.warn(rule.name + ": " + error.what());
    }
  }
}

// So that one rule's failure does not hide the others' hits.
void Scorer::test_singly(Worker& worker, std::string_view text, Message& message) {
  matching_.clear();
  for (std::uint32_t index = 0; index < worker.target->rules.size(); ++index) {
    try {
      if (worker.matcher->rule(index).is_match(text)) matching_.push_back(index);
    } catch (const Error& error) {
      message.warn(book_.set().rules[worker.target->rules[index]].name + ": " + error.what());
    }
  }
}

// The rule is known to match.
void Scorer::count_hits(Worker& worker, std::uint32_t index, std::string_view text) {
  const std::uint32_t number = worker.target->rules[index];
  const double most = book_.set().rules[number].max_hits;
  double& hits = values_[number];
  if (hits + 1 >= most) {
    hits = most;
  } else {
    worker.matcher->rule(index).find_all(text, [&](Span) { return ++hits < most; });
  }
}

void Scorer::apply_negations(const RuleBook::Target& target) {
  for (const std::uint32_t number : target.rules) {
    const rules::SpamRule& rule = book_.set().rules[number];
    if (rule.negated && rule.runs()) values_[number] = values_[number] == 0 ? 1 : 0;
  }
}

Verdict Scorer::conclude() {
  const std::vector<rules::SpamRule>& all = book_.set().rules;
  for (const std::uint32_t number : book_.metas()) {
    const double value = all[number].expression.evaluate(values_, stack_);
    values_[number] = value < 0 ? 1 : value;
  }
  Verdict verdict;
  for (std::size_t number = 0; number < all.size(); ++number) {
    if (values_[number] == 0) continue;
    const rules::SpamRule& rule = all[number];
    const std::uint32_t count =
        rule.kind == rules::SpamRule::Kind::meta ? 1 : static_cast<std::uint32_t>(values_[number]);
    verdict.hits.push_back({&rule, count});
    if (!rule.is_subrule()) verdict.score += rule.score * count;
  }
  std::ranges::sort(verdict.hits, {}, [](const Hit& hit) -> const std::string& { return hit.rule->name; });
  verdict.score = std::round(verdict.score * 1000) / 1000 + 0.0;  // the sum turns -0 into 0
  return verdict;
}

}  // namespace kleene::mail
