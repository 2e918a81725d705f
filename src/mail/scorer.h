// Scores messages by a RuleBook. It holds the automata that are built as mail goes through, so each thread has its
// own, and keeps it for long.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/matcher.h"
#include "mail/header_view.h"
#include "mail/message.h"
#include "mail/rule_book.h"

namespace kleene::mail {

struct Hit {
  const rules::SpamRule* rule;
  std::uint32_t count;  // more than 1 only under `tflags multiple`
};

struct Verdict {
  double score = 0;       // rounded to thousandths, so that sums compare with a threshold as they print
  std::vector<Hit> hits;  // in order of name, sub-rules included
};

class Scorer {
 public:
  // The book must outlive this.
  explicit Scorer(const RuleBook& book);

  // A rule that reaches PCRE2's match limit counts as not matching there, and the message gets a warning.
  Verdict score(Message& message);

 private:
  // What this thread keeps for one of the book's targets.
  struct Worker {
    const RuleBook::Target* target;
    std::optional<engine::Matcher> matcher{};
    std::optional<std::vector<double>> when_absent{};  // most headers mostly are, always with the same result
  };

  void test_header(Worker& worker, HeaderView& view, Message& message);
  void test_mime_header(Worker& worker, Message& message);
  void test(Worker& worker, std::string_view text, Message& message, bool is_subject = false);
  void test_singly(Worker& worker, std::string_view text, Message& message);
  void count_hits(Worker& worker, std::uint32_t index, std::string_view text);
  void apply_negations(const RuleBook::Target& target);
  Verdict conclude();

  const RuleBook& book_;
  std::vector<Worker> workers_;
  engine::Matcher redirectors_;
  std::vector<double> values_;  // for each rule of the set, what a meta reads
  std::vector<std::uint32_t> matching_;
  std::vector<double> stack_;
};

}  // namespace kleene::mail
