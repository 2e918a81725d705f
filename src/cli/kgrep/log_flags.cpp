// The flags for logs: boolean queries, rule sets, records and groups.
#include "cli/kgrep/commands.h"
#include "cli/kgrep/settings.h"

namespace kleene::cli::kgrep {
namespace {

constexpr Flag<Settings> query_rows[] = {
    {"--and=PATTERN", "Select only what matches PATTERN too",
     [](Settings& s, const Value& v) { s.logs.required.emplace_back(v.text); }},
    {"--not=PATTERN", "Select only what does not match PATTERN",
     [](Settings& s, const Value& v) { s.logs.excluded.emplace_back(v.text); }},
    {"--scope=line|file", "Judge --and and --not on each line, or on each whole file",
     [](Settings& s, const Value& v) { s.logs.file_scope = v.choice() == 1; }},
    {"--records=paragraph|mbox", "Select, count and print whole paragraphs or mail messages",
     [](Settings& s, const Value& v) { s.logs.records = static_cast<LogSettings::Records>(v.choice()); }},
    {"--record-start=PATTERN", "The same, for records that start at each line that matches",
     [](Settings& s, const Value& v) {
       s.logs.records = LogSettings::Records::start;
       s.logs.record_start = v.text;
     }},
    {"--group-by=KEY", "The same, for transactions: postfix, exim, sendmail, or a pattern that captures a key",
     [](Settings& s, const Value& v) { s.logs.group_by = v.text; }},
    {"--group-end=PATTERN", "With a pattern as KEY: a line that matches ends its group",
     [](Settings& s, const Value& v) { s.logs.group_end = v.text; }},
};

constexpr Flag<Settings> rule_set_rows[] = {
    {"--rules=PATH", "Take patterns from a logcheck file or folder, regexp:FILE, pcre:FILE or builtin:mail-abuse",
     [](Settings& s, const Value& v) { s.logs.rules.emplace_back(v.text); }},
    {"--which", "Start each line with the rule that matched, and a Postfix rule's action",
     [](Settings& s, const Value&) { s.logs.which = true; }},
    {"--tally", "Print only how many lines each rule matched", [](Settings& s, const Value&) { s.logs.tally = true; }},
    {"--top=NUM", "Print only the NUM most frequent matches or --replace values, with their counts",
     [](Settings& s, const Value& v) { s.logs.top = v.number(1); }},
};

}  // namespace

constinit const Section query_flags("Queries, records and transactions", query_rows);
constinit const Section rule_set_flags("Rule sets and counts", rule_set_rows);

}  // namespace kleene::cli::kgrep
