// kgrep: reads the settings, compiles the patterns, and runs the task.
#include <algorithm>
#include <new>
#include <vector>

#include "cli/kgrep/arguments.h"
#include "cli/kgrep/diagnostics.h"
#include "cli/kgrep/ending.h"
#include "cli/kgrep/log_search.h"
#include "cli/kgrep/pattern_list.h"
#include "cli/messages.h"
#include "cli/print/print.h"
#include "walk/file_types.h"

namespace kleene::cli::kgrep {
namespace {

std::string type_list(const Settings& settings) {
  std::string text;
  for (const walk::FileType& type : walk::file_types(settings.search.input.walk.type_edits)) {
    text.append(type.name).append(":");
    for (const std::string& glob : type.globs) text.append(&glob == type.globs.data() ? " " : ", ").append(glob);
    text.push_back('\n');
  }
  return text;
}

int run(Settings& settings) {
  if (settings.task == Task::list_types) {
    write_stdout(type_list(settings));
    return status_matched;
  }
  if (settings.logs.any() && (settings.task != Task::list_files || settings.logs.shard))
    return run_log_search(settings);
  PatternList patterns(settings);
  if (patterns.selects_nothing()) return status_no_match;
  const std::optional<engine::Pattern> pattern = patterns.compile();
  if (!pattern) return status_trouble;
  if (settings.task == Task::explain) {
    write_stdout(pattern->explain());
    return status_matched;
  }
  search::MisreadingCheck misreading({*pattern}, encoding_risk(settings, patterns.texts()));
  if (wants_misreading_check(settings)) settings.search.input.misreading = &misreading;
  const search::Summary summary =
      print::search_and_print(*pattern, settings.search, settings.print,
                              [&](const search::Problem& problem) { report_problem(settings, problem); });
  end_at_once(settings, conclude(settings, summary));
}

int main(std::span<const std::string_view> arguments) {
  Settings settings;
  try {
    const std::optional<std::string> text = read_settings(arguments, settings);
    if (!text) return run(settings);
    write_stdout(*text);
    return status_matched;
  } catch (const Error& error) {
    complain(settings.program, error.kind() == Error::Kind::limit ? with_remedy(describe(error)) : describe(error));
    if (error.kind() == Error::Kind::usage) {
      const std::string name(settings.program);
      write_stderr("Usage: " + name + " [OPTION]... PATTERN [PATH]...\nTry '" + name +
                   " --help' for more information.\n");
    }
  } catch (const std::bad_alloc&) {
    complain(settings.program, "memory exhausted");
  }
  return status_trouble;
}

}  // namespace
}  // namespace kleene::cli::kgrep

int main(int argc, char** argv) {
  std::vector<std::string_view> arguments(argv, argv + argc);
  if (arguments.empty()) arguments.emplace_back("kgrep");
  return kleene::cli::kgrep::main(arguments);
}
