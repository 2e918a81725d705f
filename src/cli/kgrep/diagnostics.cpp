#include "cli/kgrep/diagnostics.h"

#include <unistd.h>

#include <algorithm>

#include "cli/kgrep/pattern_traits.h"
#include "cli/messages.h"

namespace kleene::cli::kgrep {
namespace {

void hint_at_skipped(const Settings& settings, const search::InputSummary& inputs) {
  using walk::SkipReason;
  const struct {
    std::uint64_t count;
    std::string_view reason;
  } kinds[] = {
      {inputs.skipped[SkipReason::ignored], "ignored (--no-ignore)"},
      {inputs.skipped[SkipReason::hidden], "hidden (--hidden)"},
      {inputs.skipped_binary,
       settings.search.input.binary == search::BinaryFiles::skip ? "binary (-a)" : "binary (--binary)"},
      {inputs.skipped_compressed, "compressed (--search-zip)"},
      {inputs.skipped_archives, "archived (--archives)"},
      {inputs.skipped[SkipReason::link], "linked (--follow)"},
      {inputs.skipped[SkipReason::too_large], "too large (--max-filesize)"},
      {inputs.skipped[SkipReason::too_deep], "too deep (--max-depth)"},
      {inputs.skipped[SkipReason::other_file_system], "on another file system (--no-one-file-system)"},
      {inputs.skipped[SkipReason::filtered], "left out by a glob or type"},
  };
  std::string list;
  for (const auto& kind : kinds) {
    if (kind.count > 0)
      list.append(list.empty() ? "" : ", ").append(std::to_string(kind.count) + " ").append(kind.reason);
  }
  if (!list.empty()) complain(settings.program, "no match; files or folders skipped: " + list);
}

std::string subject_of(const search::MisreadInputs& inputs) {
  const std::uint64_t others = inputs.count - 1;
  return terminal_safe(inputs.first_path) +
         (others == 0 ? " is"
                      : " and " + std::to_string(others) + (others == 1 ? " other file are" : " other files are"));
}

void hint_at_misreading(const Settings& settings, const search::Misreadings& found) {
  if (found.not_utf8.count > 0) {
    complain(settings.program,
             subject_of(found.not_utf8) +
                 " not UTF-8, so a match may have been missed; name the encoding, as in --encoding=latin1");
  }
  if (found.cr_ended.count > 0) {
    complain(settings.program, subject_of(found.cr_ended) +
                                   R"( read as one line, since a CR alone ends none; convert with tr '\r' '\n')");
  }
}

}  // namespace

std::string with_remedy(std::string_view message) {
  constexpr struct {
    std::string_view limit;
    std::string_view flag;
  } remedies[] = {{"NFA states", "--regex-size-limit"}, {"backtracking limit", "--backtrack-limit"}};
  std::string text(message);
  for (const auto& remedy : remedies) {
    if (message.find(remedy.limit) != std::string_view::npos)
      text.append("; ").append(remedy.flag).append(" raises it");
  }
  return text;
}

void report_problem(const Settings& settings, const search::Problem& problem) {
  using Kind = search::Problem::Kind;
  if (problem.kind != Kind::limit && problem.kind != Kind::binary_match && !settings.file_messages) return;
  if (problem.kind == Kind::ignore_file && !settings.ignore_messages) return;
  const std::string message =
      problem.kind == Kind::limit && !settings.gnu ? with_remedy(problem.message) : problem.message;
  complain(settings.program, terminal_safe(problem.path) + ": " + message);
}

bool wants_misreading_check(const Settings& settings) {
  return settings.search.input.sniff_encoding && settings.file_messages && !settings.choices.quiet;
}

search::EncodingRisk encoding_risk(const Settings& settings, std::span<const std::string> patterns) {
  using search::EncodingRisk;
  const std::optional<io::Encoding>& named = settings.search.input.encoding;
  if (!wants_misreading_check(settings) || (named && !named->is_utf8()) || !settings.syntax.unicode)
    return EncodingRisk::none;
  if (!std::ranges::all_of(patterns, is_ascii_text)) return EncodingRisk::any;
  if (settings.syntax.dialect == syntax::Dialect::fixed) return EncodingRisk::none;
  const auto any_has = [&](bool (*trait)(std::string_view)) {
    return std::ranges::any_of(patterns,
                               [&](std::string_view text) { return trait(text) && !turns_off_unicode(text); });
  };
  if (any_has(escapes_non_ascii)) return EncodingRisk::any;
  if (!any_has(has_wide_wildcard)) return EncodingRisk::none;
  return uses_matches(settings) ? EncodingRisk::matches : EncodingRisk::lines;
}

int conclude(const Settings& settings, const search::Summary& summary) {
  const bool found = (settings.task == Task::list_files ? summary.searched : summary.with_match) > 0;
  if (settings.choices.quiet && found) return status_matched;
  for (std::size_t i = 0; i < settings.empty_paths; ++i) {
    report_problem(settings, {search::Problem::Kind::unreadable, "", "No such file or directory"});
  }
  if (!settings.choices.quiet && settings.file_messages) {
    hint_at_misreading(settings, summary.inputs.misread);
    if (!found && !settings.gnu && settings.on_terminal && ::isatty(STDERR_FILENO) != 0) {
      hint_at_skipped(settings, summary.inputs);
    }
  }
  if (summary.inputs.errors > 0 || settings.empty_paths > 0) return status_trouble;
  return found ? status_matched : status_no_match;
}

}  // namespace kleene::cli::kgrep
