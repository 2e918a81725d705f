#include "walk/selection.h"

#include <algorithm>
#include <string>

#include "io/archive.h"
#include "io/text_file.h"
#include "kleene/error.h"
#include "walk/file_types.h"

namespace kleene::walk {
namespace {

// GNU grep tries a glob on a whole path, and on each part of it that follows a slash.
bool matches_a_tail(const Glob& glob, std::string_view path) {
  if (glob.matches(path)) return true;
  for (std::size_t at = 0; at < path.size(); ++at) {
    const std::string_view tail = path.substr(at + 1);
    if (path[at] == '/' && !tail.starts_with('/') && glob.matches(tail)) return true;
  }
  return false;
}

}  // namespace

Selection::Selection(const Options& options) : hidden_(options.hidden), archives_(options.archives) {
  for (const GlobOption& option : options.globs) {
    const GlobSyntax syntax{.dialect = GlobSyntax::Dialect::ripgrep, .utf8 = true, .ignore_case = option.ignore_case};
    needs_glob_ |= globs_.add_line(option.glob, syntax) == Verdict::plain;
  }
  if (!options.types.empty() || !options.type_edits.empty()) choose_types(options);
  for (const std::string& path : options.ignore.files) {
    ignore_files_.add_lines(io::read_text_file(path), options.ignore.ignore_case);
  }
  const GlobSyntax gnu{.dialect = GlobSyntax::Dialect::gnu, .utf8 = options.utf8_names};
  for (const NameFilter& filter : options.name_filters)
    file_filters_.push_back({Glob(filter.glob, gnu), filter.include});
  needs_include_ = !file_filters_.empty() && file_filters_.front().include;
  for (std::string_view glob : options.exclude_dirs) {
    while (glob.size() > 1 && glob.ends_with('/')) glob.remove_suffix(1);
    directory_filters_.push_back({Glob(glob, gnu), false});
  }
}

void Selection::choose_types(const Options& options) {
  const std::vector<FileType> known = file_types(options.type_edits);
  for (const TypeChoice& choice : options.types) {
    bool found = false;
    for (const FileType& type : known) {
      if (choice.name != "all" && choice.name != type.name) continue;
      found = true;
      for (const std::string& glob : type.globs) {
        types_.add_name_glob(glob, choice.negated ? Verdict::negated : Verdict::plain);
      }
    }
    if (!found) throw Error(Error::Kind::usage, "unknown file type '" + choice.name + "'; --type-list shows them all");
    needs_type_ |= !choice.negated;
  }
}

Verdict Selection::gnu_verdict(std::string_view path, bool is_directory) const {
  const std::vector<GnuFilter>& filters = is_directory ? directory_filters_ : file_filters_;
  for (auto filter = filters.rbegin(); filter != filters.rend(); ++filter) {
    if (matches_a_tail(filter->glob, path)) return filter->include ? Verdict::plain : Verdict::negated;
  }
  return Verdict::none;
}

bool Selection::gnu_filters_take(std::string_view path, bool is_directory) const {
  const Verdict verdict = gnu_verdict(path, is_directory);
  if (verdict != Verdict::none) return verdict == Verdict::plain;
  return is_directory || !needs_include_ || (archives_ && io::is_archive_name(path));
}

Verdict Selection::judge(std::string_view path, bool is_directory) const {
  const Candidate candidate(path.substr(path.rfind('/') + 1), is_directory);
  const Verdict by_gnu = gnu_verdict(path, is_directory);
  if (by_gnu == Verdict::negated) return by_gnu;
  if (const Verdict by_glob = globs_.match(candidate, path); by_glob != Verdict::none) return by_glob;
  if (ignore_files_.match(candidate, path) == Verdict::plain) return Verdict::negated;
  const Verdict by_type = is_directory ? Verdict::none : types_.match(candidate, candidate.name);
  return by_type != Verdict::none ? by_type : by_gnu;
}

Verdict Selection::judge_path(std::string_view path) const {
  while (path.starts_with("./") || path.starts_with('/')) path.remove_prefix(1);
  for (std::size_t end = path.find('/'); end != std::string_view::npos; end = path.find('/', end + 1)) {
    const bool is_named = path[end - 1] != '/' && path[end - 1] != '.';
    if (is_named && judge(path.substr(0, end), true) == Verdict::negated) return Verdict::negated;
  }
  return path.empty() || path.ends_with('/') ? Verdict::none : judge(path, false);
}

bool Selection::takes_listed(std::string_view path) const {
  const Verdict verdict = judge_path(path);
  return verdict == Verdict::none ? !needs_asking() || (archives_ && io::is_archive_name(path))
                                  : verdict == Verdict::plain;
}

// Each archive on the way is judged as a file, and the paths within it start anew.
bool Selection::takes_member(std::string_view archive, std::string_view member) const {
  bool is_asked_for = !needs_asking() || judge_path(archive) == Verdict::plain;
  for (std::size_t at = 0; at < member.size();) {
    const std::size_t end = std::min(member.find(':', at), member.size());
    const Verdict verdict = judge_path(member.substr(at, end - at));
    if (verdict == Verdict::negated) return false;
    is_asked_for |= verdict == Verdict::plain;
    at = end + 1;
  }
  return is_asked_for;
}

bool Selection::takes_argument(std::string_view path, bool is_directory) const {
  return path.empty() || gnu_filters_take(path, is_directory);
}

// The order is ripgrep's: a glob overrules everything, and a name that a rule or a type asks for is not hidden.
std::optional<SkipReason> Selection::reason_to_skip(const Candidate& candidate, Paths paths,
                                                    const IgnoreScope& scope) const {
  if (!gnu_filters_take(candidate.name, candidate.is_directory)) return SkipReason::filtered;
  const bool may_hold_wanted = candidate.is_directory || (archives_ && io::is_archive_name(candidate.name));
  if (!globs_.empty()) {
    const Verdict verdict = globs_.match(candidate, paths.relative);
    if (verdict == Verdict::plain) return std::nullopt;
    if (verdict == Verdict::negated || (needs_glob_ && !may_hold_wanted)) return SkipReason::filtered;
  }
  Verdict type = Verdict::none;
  if (!types_.empty() && !candidate.is_directory) {
    type = types_.match(candidate, candidate.name);
    if (type == Verdict::negated || (type == Verdict::none && needs_type_ && !may_hold_wanted))
      return SkipReason::filtered;
  }
  Verdict rule = scope.match(candidate, paths.absolute);
  if (rule == Verdict::none && !ignore_files_.empty()) rule = ignore_files_.match(candidate, paths.relative);
  if (rule == Verdict::plain) return SkipReason::ignored;
  const bool is_asked_for = rule == Verdict::negated || type == Verdict::plain;
  if (!hidden_ && !is_asked_for && candidate.name.front() == '.') return SkipReason::hidden;
  return std::nullopt;
}

}  // namespace kleene::walk
