#include "cli/mail_conditions.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>

#include "base/ascii.h"

namespace kleene::cli {
namespace {

using On = MailConditions::On;

// The first or last second of the day, minute or second that is named: in local time, unless Z or an offset follows.
std::int64_t parse_moment(const Value& value, bool wants_last) {
  constexpr std::array<std::pair<const char*, int>, 5> forms{
      {{"%Y-%m-%dT%H:%M:%S", 1}, {"%Y-%m-%d %H:%M:%S", 1}, {"%Y-%m-%dT%H:%M", 60}, {"%Y-%m-%d %H:%M", 60}, {"%F", 0}}};
  const std::string text(value.text);
  for (const auto& [format, seconds] : forms) {
    std::tm time{};
    const char* rest = strptime(text.c_str(), format, &time);
    if (rest == nullptr || ascii::run_length(text, ascii::is_digit) != 4) continue;
    std::tm zone{};
    const char* end = *rest == '\0' ? rest : strptime(rest, "%z", &zone);
    std::tm normal = time;
    timegm(&normal);
    if (end == nullptr || *end != '\0' || normal.tm_mday != time.tm_mday) continue;
    if (wants_last && seconds == 0) ++time.tm_mday;
    time.tm_isdst = -1;
    const std::int64_t start = *rest == '\0' ? std::mktime(&time) : timegm(&time) - zone.tm_gmtoff;
    return wants_last ? start + seconds - 1 : start;
  }
  value.reject("a date such as 2002-08-31, 2002-08-31T14:30 or 2002-08-31T14:30Z");
}

void add_condition(MailConditions& conditions, const Value& value, On on, std::vector<std::string> headers = {}) {
  conditions.written.push_back({value.flag, on, std::move(headers), std::string(value.text)});
}

void add_header_condition(MailConditions& conditions, const Value& value) {
  const std::string_view name = value.text.substr(0, value.text.find(':'));
  if (name.empty() || name == value.text || std::ranges::any_of(name, ascii::is_space)) {
    value.reject("a header's name, a colon and a pattern, as in List-Id:announce");
  }
  const std::string_view pattern = ascii::trim_start(value.text.substr(value.text.find(':') + 1));
  conditions.written.push_back({value.flag, On::header, {std::string(name)}, std::string(pattern)});
}

constexpr Flag<MailConditions> condition_flags[] = {
    {"--from=RE", "From matches", [](MailConditions& c, const Value& v) { add_condition(c, v, On::header, {"From"}); }},
    {"--to=RE", "To, Cc or Bcc matches",
     [](MailConditions& c, const Value& v) {
       add_condition(c, v, On::header, {"To", "Cc", "Bcc"});
     }},
    {"--subject=RE", "Subject matches",
     [](MailConditions& c, const Value& v) { add_condition(c, v, On::header, {"Subject"}); }},
    {"--header=NAME:RE", "A header of that name matches", add_header_condition},
    {"--body=RE", "A line of a text part, or a link in HTML, matches",
     [](MailConditions& c, const Value& v) { add_condition(c, v, On::body); }},
    {"--attachment=RE", "The file name of a part matches",
     [](MailConditions& c, const Value& v) { add_condition(c, v, On::attachment); }},
    {"--since=DATE", "Sent on or after DATE: 2002-08-31, or 2002-08-31T14:30",
     [](MailConditions& c, const Value& v) { c.since = parse_moment(v, false); }},
    {"--until=DATE", "Sent on or before DATE",
     [](MailConditions& c, const Value& v) { c.until = parse_moment(v, true); }},
    {"-i, --ignore-case", "Ignore case in all the patterns",
     [](MailConditions& c, const Value&) { c.syntax.ignore_case = true; }},
    {"-F, --fixed-strings", "The patterns are plain strings",
     [](MailConditions& c, const Value&) { c.syntax.dialect = syntax::Dialect::fixed; }},
    {"-w, --word-regexp", "The patterns match whole words only",
     [](MailConditions& c, const Value&) { c.whole_words = true; }},
    {"-v, --invert-match", "Select the messages that fail a condition",
     [](MailConditions& c, const Value&) { c.invert = true; }},
};

}  // namespace

constinit const Section mail_condition_section("Conditions", condition_flags);

}  // namespace kleene::cli
