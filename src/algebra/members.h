// Lists the members of a language, and splits one as the pumping lemma does. Each takes a trimmed DFA.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "algebra/automaton.h"
#include "algebra/questions.h"
#include "base/function_ref.h"

namespace kleene::algebra {

// Returns false to stop.
using MemberSink = FunctionRef<bool(const std::string&)>;

// All members, or those of one length: the shortest first, and among those the most readable.
void list_members(const Automaton& dfa, std::optional<std::size_t> length, const Options& options, MemberSink found);

// Random members, of printable ASCII where there is a choice. A seed gives the same ones everywhere. They may repeat,
// and there is no end to them unless there are none.
void draw_members(const Automaton& dfa, std::optional<std::size_t> length, std::uint64_t seed, const Options& options,
                  MemberSink found);

// Splits a member where its run first comes back to a state; nothing if it never does.
std::optional<Pumping> pump(const Automaton& dfa, std::string_view member);

}  // namespace kleene::algebra
