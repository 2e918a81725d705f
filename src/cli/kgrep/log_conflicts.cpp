#include "cli/kgrep/log_conflicts.h"

#include <algorithm>
#include <initializer_list>

#include "kleene/error.h"
#include "search/query.h"

namespace kleene::cli::kgrep {
namespace {

struct UsedFlag {
  bool given;
  std::string_view name;
};

void refuse_pairs(std::initializer_list<UsedFlag> some, std::initializer_list<UsedFlag> others, std::string_view why) {
  for (const UsedFlag& one : some) {
    for (const UsedFlag& other : others) {
      if (!one.given || !other.given) continue;
      throw Error(Error::Kind::usage,
                  std::string(one.name).append(" cannot be used with ").append(other.name).append(": ").append(why));
    }
  }
}

}  // namespace

void refuse_conflicts(const Settings& settings) {
  using print::Mode;
  const LogSettings& logs = settings.logs;
  const search::Options& search = settings.search;
  const Mode mode = settings.print.mode;
  if (logs.group_end && !logs.group_by) throw Error(Error::Kind::usage, "--group-end needs --group-by");
  if (logs.required.size() > search::max_required_terms) {
    throw Error(Error::Kind::limit,
                "a query has at most " + std::to_string(search::max_required_terms) + " --and terms");
  }

  const UsedFlag records{logs.records.has_value(),
                         logs.records == LogSettings::Records::start ? "--record-start" : "--records"};
  const UsedFlag groups{logs.group_by.has_value(), "--group-by"};
  const UsedFlag file_scope{logs.file_scope, "--scope=file"};
  const UsedFlag which{logs.which, "--which"};
  const UsedFlag tally{logs.tally, "--tally"};
  const UsedFlag top{logs.top.has_value(), "--top"};
  const UsedFlag invert{search.invert, "-v"};
  const UsedFlag passthru{search.passthru, "--passthru"};
  const UsedFlag max_total{search.max_total != search::no_limit, "--max-total"};
  const UsedFlag json{mode == Mode::json, "--json"};
  const UsedFlag count{mode == Mode::count || mode == Mode::count_matches, "-c"};
  const UsedFlag names{mode == Mode::files_with_matches || mode == Mode::files_without_match, "-l or -L"};

  refuse_pairs({records, groups}, {file_scope}, "each names the unit that a query is judged on");
  refuse_pairs({records}, {groups}, "each names the unit that a query is judged on");
  refuse_pairs({records, groups}, {passthru, {search.stop_on_nonmatch, "--stop-on-nonmatch"}}, "that works on lines");
  refuse_pairs({records}, {max_total}, "that counts lines; -m counts records");
  refuse_pairs({groups}, {names}, "a group may span files");
  refuse_pairs({groups}, {{search.before_context > 0 || search.after_context > 0, "-A, -B or -C"}},
               "the lines of a group are not adjacent");
  refuse_pairs({file_scope}, {invert}, "-L lists the files that fail the query");
  refuse_pairs({which, tally, top}, {invert}, "what it selects has no match");
  refuse_pairs({tally}, {top}, "each prints its own table");
  refuse_pairs({tally, top}, {which, json, count, names, passthru}, "it prints only its table");
  refuse_pairs({which}, {count, names}, "no line is printed; --tally counts by rule");
  refuse_pairs({{logs.has_terms(), "--and or --not"},
                file_scope,
                records,
                groups,
                {!logs.rules.empty(), "--rules"},
                which,
                tally},
               {{settings.engine.lines.multiline, "--multiline"}}, "it matches line by line");

  const UsedFlag shard{logs.shard.has_value(), "--shard"};
  const auto is_stdin = [](const search::Source& source) { return source.path == "-"; };
  const auto reads_stdin = [](const PatternSource& source) { return source.is_file && source.text == "-"; };
  const bool shows_multiline = settings.engine.lines.multiline && mode == Mode::lines && !logs.top;
  refuse_pairs({shard}, {groups}, "a transaction may span shards");
  refuse_pairs({shard}, {max_total}, "a shard cannot know how many lines the earlier ones select");
  refuse_pairs({shard}, {json, {settings.print.statistics, "--stats"}}, "its times and sizes belong to a single run");
  refuse_pairs({shard}, {{shows_multiline, "--multiline"}},
               "its matches depend on lines that a shard does not keep; -c, -l and --top work");
  refuse_pairs({shard}, {{settings.task == Task::list_files, "--files"}}, "every shard lists all the files");
  refuse_pairs({shard}, {{std::ranges::any_of(settings.patterns, reads_stdin), "-f -"}},
               "--merge reads the patterns again");
  refuse_pairs({shard}, {{std::ranges::any_of(search.input.sources, is_stdin), "standard input"}},
               "each shard must find its own part; name the files");
}

}  // namespace kleene::cli::kgrep
