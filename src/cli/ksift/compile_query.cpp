#include "cli/ksift/compile_query.h"

#include "cli/messages.h"

namespace kleene::cli::ksift {

mail::Query compile_query(const MailConditions& conditions, const Error::Place& place) {
  mail::Query query{{}, conditions.since, conditions.until};
  engine::Options options;
  options.whole_words = conditions.whole_words;
  for (const MailConditions::Written& written : conditions.written) {
    const mail::Condition::On on = written.on == MailConditions::On::header ? mail::Condition::On::header
                                   : written.on == MailConditions::On::body ? mail::Condition::On::body
                                                                            : mail::Condition::On::attachment;
    try {
      query.conditions.push_back(
          {on, written.headers, engine::Pattern(engine::Rule{written.pattern, conditions.syntax}, options)});
    } catch (const Error& error) {
      const Error unnumbered(error.kind(), error.what(), {.offset = error.place().offset});
      throw Error(error.kind(), written.flag + ": " + describe(unnumbered, written.pattern), place);
    }
  }
  return query;
}

}  // namespace kleene::cli::ksift
