#include "walk/git_config.h"

#include <cstdlib>
#include <string_view>

#include "base/ascii.h"
#include "io/text_file.h"

namespace kleene::walk {
namespace {

constexpr int max_includes = 64;

std::string environment(const char* name, const std::string& otherwise = {}) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

bool is_config_name(std::string_view text, std::string_view name) {
  return ascii::equals_caseless(ascii::trim(text), name);
}

// What follows the = of a setting, without its quotes and comment, and with ~/ expanded.
std::string config_path_value(std::string_view text) {
  std::string value;
  std::size_t kept = 0;
  bool quoted = false;
  text = ascii::trim(text);
  for (std::size_t at = 0; at < text.size() && (quoted || (text[at] != '#' && text[at] != ';')); ++at) {
    const bool is_blank = !quoted && ascii::is_blank(text[at]);
    if (text[at] == '"') {
      quoted = !quoted;
    } else {
      if (text[at] == '\\' && at + 1 < text.size()) ++at;
      value.push_back(text[at]);
    }
    if (!is_blank) kept = value.size();
  }
  value.resize(kept);
  return value.starts_with("~/") ? environment("HOME") + value.substr(1) : value;
}

std::string resolve_against(std::string_view directory, std::string_view path) {
  return std::string(path.starts_with('/') ? "" : directory).append(path);
}

// `includes_left` is shared by the whole tree of includes, so that a file that includes itself twice still ends soon.
void scan_config(const Location& location, const std::string& path, int& includes_left,
                 std::optional<std::string>& excludes_file) {
  const std::string text = location.read(path).value_or("");
  std::string_view section;
  for (std::string_view line : io::split_lines(text)) {
    line = ascii::trim(line);
    if (const std::size_t close = line.find(']'); line.starts_with('[') && close != std::string_view::npos) {
      section = line.substr(1, close - 1);
      line.remove_prefix(close + 1);
    }
    const std::size_t equals = line.find('=');
    if (equals == std::string_view::npos) continue;
    const std::string_view key = line.substr(0, equals);
    if (is_config_name(section, "core") && is_config_name(key, "excludesfile")) {
      excludes_file = config_path_value(line.substr(equals + 1));
    } else if (is_config_name(section, "include") && is_config_name(key, "path") && includes_left-- > 0) {
      const std::string directory = path.substr(0, path.rfind('/') + 1);
      scan_config(location, resolve_against(directory, config_path_value(line.substr(equals + 1))), includes_left,
                  excludes_file);
    }
  }
}

}  // namespace

std::string git_common_directory(const Location& top) {
  constexpr std::string_view pointer = "gitdir:";
  const std::string link = top.read(".git").value_or("");
  if (!link.starts_with(pointer)) return ".git/";
  const std::string own = std::string(ascii::trim(std::string_view(link).substr(pointer.size()))) + '/';
  const auto common = top.read(own + "commondir");
  return common ? resolve_against(own, ascii::trim(*common)) + '/' : own;
}

std::optional<std::string> configured_excludes_file(const Location& location, const std::string& config_path) {
  std::optional<std::string> excludes_file;
  int includes_left = max_includes;
  scan_config(location, config_path, includes_left, excludes_file);
  return excludes_file;
}

std::string user_excludes_file(const Location& location) {
  const std::string home = environment("HOME");
  const std::string config_home = environment("XDG_CONFIG_HOME", home.empty() ? "" : home + "/.config");
  std::string excludes_file = config_home.empty() ? "" : config_home + "/git/ignore";
  const auto consult = [&](const std::string& path) {
    excludes_file = configured_excludes_file(location, path).value_or(excludes_file);
  };
  if (environment("GIT_CONFIG_NOSYSTEM", "0") == "0") consult(environment("GIT_CONFIG_SYSTEM", "/etc/gitconfig"));
  if (const std::string chosen = environment("GIT_CONFIG_GLOBAL"); !chosen.empty()) {
    consult(chosen);
  } else {
    if (!config_home.empty()) consult(config_home + "/git/config");
    if (!home.empty()) consult(home + "/.gitconfig");
  }
  return excludes_file;
}

}  // namespace kleene::walk
