#include "rules/rule_set.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "io/text_file.h"
#include "rules/builtin_tables.h"
#include "rules/folder.h"
#include "rules/postfix_table.h"

namespace kleene::rules {
namespace {

void parse_logcheck_rules(std::string_view text, const std::string& file, RuleSet& set) {
  std::size_t number = 0;
  for (const std::string_view line : io::split_lines(text)) {
    ++number;
    if (line.starts_with('#') || line.find_first_not_of(" \t\r\v\f") == std::string_view::npos) continue;
    set.rules.push_back({.file = file,
                         .line = number,
                         .pattern = std::string(line),
                         .syntax = {.dialect = syntax::Dialect::extended, .unicode = false}});
  }
}

// Hidden files, and the copies that editors and package managers leave beside a rule file.
bool is_leftover(std::string_view name) {
  constexpr std::array<std::string_view, 8> endings{"~",     ".bak",    ".disabled", ".old",
                                                    ".orig", ".rpmnew", ".rpmsave",  ".swp"};
  return name.starts_with('.') || name.find(".dpkg-") != std::string_view::npos ||
         name.find(".ucf-") != std::string_view::npos ||
         std::ranges::any_of(endings, [&](std::string_view ending) { return name.ends_with(ending); });
}

class RuleLoader {
 public:
  explicit RuleLoader(RuleSet& set) : set_(set) {}

  void load_file(const std::string& path, Format format) {
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0) return report_errno(path);
    if (S_ISDIR(status.st_mode) && format == Format::logcheck) return load_folder(path, status);
    try {
      parse_rules(io::read_text_file(path), format, path, set_);
    } catch (const Error& error) {
      std::string_view cause = error.what();
      if (cause.starts_with(path + ": ")) cause.remove_prefix(path.size() + 2);
      set_.errors.emplace_back(error.kind(), std::string(cause), Error::Place{path});
    }
  }

 private:
  void report_errno(const std::string& path) {
    set_.errors.emplace_back(Error::Kind::io, std::generic_category().message(errno), Error::Place{path});
  }
  void skip(const std::string& path, const std::string& reason) {
    set_.warnings.emplace_back(Error::Kind::io, "skipped: " + reason, Error::Place{path});
  }

  void load_folder(const std::string& path, const struct stat& status) {
    const std::pair identity(status.st_dev, status.st_ino);
    if (std::ranges::find(ancestors_, identity) != ancestors_.end()) return skip(path, "it links to a folder above it");
    const auto entries = list_folder(path);
    if (!entries) return report_errno(path);
    ancestors_.push_back(identity);
    for (const auto& [name, child] : *entries) {
      if (is_leftover(name)) {
        skip(child, "its name marks it as hidden or as a backup");
      } else {
        load_file(child, Format::logcheck);
      }
    }
    ancestors_.pop_back();
  }

  RuleSet& set_;
  std::vector<std::pair<dev_t, ino_t>> ancestors_;
};

}  // namespace

void parse_rules(std::string_view text, Format format, const std::string& file, RuleSet& set) {
  if (format == Format::logcheck) return parse_logcheck_rules(text, file, set);
  parse_postfix_table(text, format, file, set);
}

void load_rules(const std::string& source, RuleSet& set) {
  const std::size_t colon = source.find(':');
  const std::string type = colon == std::string::npos ? "" : source.substr(0, colon);
  const std::string name = source.substr(type.empty() ? 0 : colon + 1);
  const std::size_t known = set.rules.size() + set.errors.size();
  if (type == "regexp" || type == "pcre") {
    RuleLoader(set).load_file(name, type == "pcre" ? Format::postfix_pcre : Format::postfix_regexp);
  } else if (type != "builtin") {
    RuleLoader(set).load_file(source, Format::logcheck);
  } else if (name == "mail-abuse") {
    parse_rules(mail_abuse_table, Format::postfix_pcre, source, set);
  } else {
    set.errors.emplace_back(Error::Kind::usage, "no such rule set; there is builtin:mail-abuse", Error::Place{source});
  }
  if (set.rules.size() + set.errors.size() == known) {
    set.warnings.emplace_back(Error::Kind::syntax, "it holds no rules", Error::Place{source});
  }
}

}  // namespace kleene::rules
