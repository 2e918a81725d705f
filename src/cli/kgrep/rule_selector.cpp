#include "cli/kgrep/rule_selector.h"

#include <utility>

#include "cli/print/escape.h"

namespace kleene::cli::kgrep {

void append_field(const Settings& settings, std::string_view text, io::OutputBuffer& out) {
  if (settings.print.escape_controls) return print::append_for_terminal(text, false, out);
  out.append(text);
}

void append_rule_place(const Settings& settings, const rules::Rule& rule, io::OutputBuffer& out) {
  append_field(settings, rule.file, out);
  out.append(':');
  out.append_number(rule.line);
}

RuleSelector::RuleSelector(const Settings& settings, const CompiledQuery& compiled)
    : QuerySelector(compiled.query), settings_(settings), compiled_(compiled) {
  if (!compiled.rules) return;
  engine::Matcher& all = compiled.rules->is_plain() ? matcher() : table_matcher_.emplace(compiled.rules->pattern());
  rules_ = std::make_unique<rules::RuleMatcher>(*compiled.rules, all);
}

void RuleSelector::select_main(std::string_view text, std::vector<Span>& lines) {
  if (rules_) return rules_->select_lines(text, lines);
  QuerySelector::select_main(text, lines);
}

bool RuleSelector::annotates() const {
  if (settings_.print.mode != print::Mode::json) return settings_.logs.which;
  return rules_ || compiled_.records || compiled_.grouping;
}

std::string_view RuleSelector::action_of(std::uint32_t rule, std::string_view line) {
  action_.clear();
  rules_->expand_action(rule, line, action_);
  return action_;
}

// A line of a record or a group may match no rule. It keeps the columns of the first rule's lines.
void RuleSelector::write_label(std::string_view line, io::OutputBuffer& out) {
  const std::vector<rules::Rule>& all = compiled_.rules->rules();
  const std::vector<std::uint32_t>& holding = rules_->holding(line);
  if (holding.empty()) return out.append(!all.empty() && all.front().table != rules::no_rule ? "-\t-\t" : "-\t");
  const rules::Rule& rule = all[holding.front()];
  append_rule_place(settings_, rule, out);
  out.append('\t');
  if (!rule.action) return;
  append_field(settings_, action_of(holding.front(), line), out);
  out.append('\t');
}

void RuleSelector::write_json_members(std::string_view line, io::OutputBuffer& out) {
  if (compiled_.records || compiled_.grouping) {
    out.append(compiled_.records ? R"(,"record":)" : R"(,"group":)");
    out.append_number(unit());
  }
  if (!rules_) return;
  out.append(R"(,"rules":[)");
  std::string_view comma;
  for (const std::uint32_t index : rules_->holding(line)) {
    const rules::Rule& rule = compiled_.rules->rules()[index];
    out.append(std::exchange(comma, ","));
    out.append(R"({"file":)");
    print::append_json_data(rule.file, out);
    out.append(R"(,"line":)");
    out.append_number(rule.line);
    if (rule.action) {
      out.append(R"(,"action":)");
      print::append_json_data(action_of(index, line), out);
    }
    out.append('}');
  }
  out.append(']');
}

}  // namespace kleene::cli::kgrep
