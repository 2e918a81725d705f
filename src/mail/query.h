// Conditions on a message's decoded text and date, all of which must hold.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/matcher.h"
#include "mail/message.h"

namespace kleene::mail {

struct Condition {
  enum class On : std::uint8_t { header, body, attachment };

  On on;
  std::vector<std::string> headers;  // a match in any of them will do
  engine::Pattern pattern;           // of lines
};

struct Query {
  std::vector<Condition> conditions;
  // In seconds since 1970, both inclusive. A message with no date meets neither.
  std::optional<std::int64_t> since;
  std::optional<std::int64_t> until;
};

// One thread's means of running a Query, which must outlive it.
class QueryMatcher {
 public:
  explicit QueryMatcher(const Query& query);

  bool matches(Message& message);

 private:
  const Query& query_;
  std::vector<engine::Matcher> matchers_;
};

}  // namespace kleene::mail
