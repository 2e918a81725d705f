// Runs a RuleSetProgram.
#pragma once

#include <memory>

#include "engine/rule_set_program.h"

namespace kleene::engine {

std::unique_ptr<Searcher> make_rule_set_searcher(const RuleSetProgram& program);

}  // namespace kleene::engine
