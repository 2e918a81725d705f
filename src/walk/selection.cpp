#include "walk/selection.h"

#include <string>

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

Selection::Selection(const Options& options) : hidden_(options.hidden) {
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

bool Selection::gnu_filters_take(std::string_view path, bool is_directory) const {
  const std::vector<GnuFilter>& filters = is_directory ? directory_filters_ : file_filters_;
  for (auto filter = filters.rbegin(); filter != filters.rend(); ++filter) {
    if (matches_a_tail(filter->glob, path)) return filter->include;
  }
  return filters.empty() || !filters.front().include;
}

bool Selection::takes_argument(std::string_view path, bool is_directory) const {
  return path.empty() || gnu_filters_take(path, is_directory);
}

// The order is ripgrep's: a glob overrules everything, and a name that a rule or a type asks for is not hidden.
std::optional<SkipReason> Selection::reason_to_skip(const Candidate& candidate, Paths paths,
                                                    const IgnoreScope& scope) const {
  if (!gnu_filters_take(candidate.name, candidate.is_directory)) return SkipReason::filtered;
  if (!globs_.empty()) {
    const Verdict verdict = globs_.match(candidate, paths.relative);
    if (verdict == Verdict::plain) return std::nullopt;
    if (verdict == Verdict::negated || (needs_glob_ && !candidate.is_directory)) return SkipReason::filtered;
  }
  Verdict type = Verdict::none;
  if (!types_.empty() && !candidate.is_directory) {
    type = types_.match(candidate, candidate.name);
    if (type == Verdict::negated || (type == Verdict::none && needs_type_)) return SkipReason::filtered;
  }
  Verdict rule = scope.match(candidate, paths.absolute);
  if (rule == Verdict::none && !ignore_files_.empty()) rule = ignore_files_.match(candidate, paths.relative);
  if (rule == Verdict::plain) return SkipReason::ignored;
  const bool is_asked_for = rule == Verdict::negated || type == Verdict::plain;
  if (!hidden_ && !is_asked_for && candidate.name.front() == '.') return SkipReason::hidden;
  return std::nullopt;
}

}  // namespace kleene::walk
