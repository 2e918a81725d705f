#include "engine/pattern.h"

#include "engine/compile.h"
#include "engine/safe_cuts.h"

namespace kleene::engine {

struct Pattern::Source {
  static constexpr std::size_t most_rules = 128;

  explicit Source(std::span<const Rule> given) : rules(given.begin(), given.end()) {
    for (const Rule& rule : rules) texts.append(rule.text);
    std::size_t at = 0;
    for (Rule& rule : rules) {
      rule.text = std::string_view(texts).substr(at, rule.text.size());
      at += rule.text.size();
    }
  }

  std::string texts;
  std::vector<Rule> rules;
};

Pattern::Pattern(std::span<const Rule> rules, const Options& options, std::vector<RuleError>* rejected)
    : program_(compile_rules(rules, options, rejected)) {
  if (rules.size() <= Source::most_rules && (rejected == nullptr || rejected->empty())) {
    source_ = std::make_shared<const Source>(rules);
  }
}

const Options& Pattern::options() const { return program_->options(); }
std::size_t Pattern::rule_count() const { return program_->rule_count(); }
std::span<const Rule> Pattern::rules() const { return source_ ? source_->rules : std::span<const Rule>(); }
const std::vector<std::string>& Pattern::warnings() const { return program_->facts().warnings; }
std::size_t Pattern::capture_count() const { return program_->facts().capture_count; }

std::string_view Pattern::capture_name(std::size_t index) const {
  for (const auto& [name, each] : program_->facts().capture_names) {
    if (each == index) return name;
  }
  return {};
}

std::optional<std::size_t> Pattern::capture_index(std::string_view name) const {
  for (const auto& [each, index] : program_->facts().capture_names) {
    if (each == name) return index;
  }
  return std::nullopt;
}

std::string Pattern::explain() const {
  std::string cuts = options().lines.multiline ? "chunks: none, each input is searched whole\n" : "";
  if (SafeCuts(*program_).may_exist()) {
    cuts = options().lines.multiline ? "chunks: cut between lines, where no match crosses\n"
                                     : "chunks: a very long line may be cut, where no match crosses\n";
  }
  return explain_matching() + cuts;
}

std::string Pattern::explain_matching() const {
  return program_->explain() + "bounds: " + (program_->facts().longest ? "leftmost-longest" : "leftmost-first") +
         "\ninstruction set: " + std::string(simd::name(options().isa.value_or(simd::Isa::portable))) + '\n';
}

}  // namespace kleene::engine
