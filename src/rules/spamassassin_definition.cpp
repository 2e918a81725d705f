#include "rules/spamassassin_definition.h"

#include <algorithm>
#include <string>

#include "base/ascii.h"

namespace kleene::rules {
namespace {

[[noreturn]] void bad_definition(const std::string& message) { throw Error(Error::Kind::syntax, message); }

void apply_pattern_flag(char flag, syntax::Options& options) {
  switch (flag) {
    case 'i': options.ignore_case = true; break;
    case 'm': options.line_anchors = true; break;
    case 's': options.dot_all = true; break;
    case 'x': options.free_spacing = true; break;
    case 'a':  // classes are ASCII already, and the others change nothing that a rule can observe
    case 'g':
    case 'o':
    case 'p': break;
    default: bad_definition(std::string("unknown pattern flag '") + flag + "'");
  }
}

void apply_header_modifier(std::string_view modifier, HeaderSelector& header) {
  if (modifier == "raw") {
    header.raw = true;
  } else if (modifier == "addr" || modifier == "name") {
    header.extract = modifier == "addr" ? HeaderSelector::Extract::address : HeaderSelector::Extract::name;
  } else if (modifier == "host" || modifier == "domain") {
    header.narrow = modifier == "host" ? HeaderSelector::Narrow::host : HeaderSelector::Narrow::domain;
  } else if (modifier == "ip" || modifier == "revip") {
    header.narrow = modifier == "ip" ? HeaderSelector::Narrow::ip : HeaderSelector::Narrow::reversed_ip;
  } else if (modifier == "first" || modifier == "last") {
    header.pick = modifier == "first" ? HeaderSelector::Pick::first : HeaderSelector::Pick::last;
  } else if (!modifier.empty()) {
    bad_definition("unknown header modifier ':" + std::string(modifier) + "'");
  }
}

HeaderSelector parse_header_selector(std::string_view text) {
  const std::string_view name = text.substr(0, text.find(':'));
  if (name.empty() || std::ranges::any_of(name, ascii::is_space)) bad_definition("expected a header's name");
  HeaderSelector header;
  const bool is_pseudo = name == "ALL" || name.starts_with("ALL-") || name == "MESSAGEID";
  header.name = is_pseudo ? std::string(name) : ascii::lowered(name);
  for (text.remove_prefix(name.size()); !text.empty();) {
    const std::string_view modifier = text.substr(1, text.find(':', 1) - 1);
    apply_header_modifier(modifier, header);
    text.remove_prefix(1 + modifier.size());
  }
  return header;
}

void parse_header_test(std::string_view text, SpamRule& rule) {
  const std::size_t tilde = text.find('~');
  if (tilde == std::string_view::npos || tilde == 0 || !ascii::is_one_of(text[tilde - 1], "=!")) {
    bad_definition("expected HEADER =~ /PATTERN/");
  }
  rule.header = parse_header_selector(ascii::trim(text.substr(0, tilde - 1)));
  rule.negated = text[tilde - 1] == '!';
  text = ascii::trim(text.substr(tilde + 1));
  constexpr std::string_view if_unset = "[if-unset:";
  if (const std::size_t at = text.rfind(if_unset); at != std::string_view::npos && text.ends_with(']')) {
    text.remove_suffix(1);
    rule.header.if_unset = ascii::trim_start(text.substr(at + if_unset.size()));
    text = ascii::trim(text.substr(0, at));
  }
  rule.pattern = parse_spam_pattern(text);
}

// %{NAME} stands for what another rule captured, so SpamAssassin compiles the pattern anew for each message.
bool has_capture_template(std::string_view pattern) {
  for (std::size_t at = pattern.find("%{"); at != std::string_view::npos; at = pattern.find("%{", at + 1)) {
    const bool named = at + 2 < pattern.size() && pattern[at + 2] >= 'A' && pattern[at + 2] <= 'Z';
    if (named && (at == 0 || pattern[at - 1] != '\\')) return true;
  }
  return false;
}

void leave_to_perl(SpamRule& rule, std::string reason) {
  rule.kind = SpamRule::Kind::plugin;
  rule.skip = SpamRule::Skip::perl;
  rule.skip_reason = std::move(reason);
}

}  // namespace

SpamPattern parse_spam_pattern(std::string_view text) {
  const std::size_t prefix = text.starts_with("qr") ? 2 : text.starts_with('m') ? 1 : 0;
  if (text.size() <= prefix || (prefix == 0 ? text[0] != '/' : ascii::is_word(text[prefix]))) {
    bad_definition("expected a pattern between slashes, as in /text/i");
  }
  const std::size_t bracket = std::string_view("{(<[").find(text[prefix]);
  const char closer = bracket == std::string_view::npos ? text[prefix] : "})>]"[bracket];
  const std::size_t end = text.rfind(closer);
  if (end == std::string_view::npos || end == prefix) {
    bad_definition(std::string("the pattern lacks its closing '") + closer + "' (write a # in it as \\#)");
  }
  SpamPattern pattern{std::string(text.substr(prefix + 1, end - prefix - 1))};
  pattern.syntax.dialect = syntax::Dialect::perl;
  pattern.syntax.unicode = false;
  pattern.syntax.line_anchors = false;
  for (const char flag : text.substr(end + 1)) apply_pattern_flag(flag, pattern.syntax);
  return pattern;
}

void parse_spam_definition(std::string_view text, SpamRule& rule) {
  if (text.starts_with("eval:") || text.starts_with("rbleval:")) {
    return leave_to_perl(rule, std::string(text.substr(0, text.find('('))));
  }
  if (rule.kind == SpamRule::Kind::header && text.starts_with("exists:")) {
    rule.kind = SpamRule::Kind::exists;
    rule.header = parse_header_selector(text.substr(text.find(':') + 1));
  } else if (rule.kind == SpamRule::Kind::header || rule.kind == SpamRule::Kind::mime_header) {
    parse_header_test(text, rule);
  } else {
    rule.pattern = parse_spam_pattern(text);
  }
  if (has_capture_template(rule.pattern.text)) leave_to_perl(rule, "a %{NAME} template in the pattern");
}

}  // namespace kleene::rules
