// The texts that SpamAssassin's `body` and `rawbody` rules see. A match cannot span two of them, and ^ and $ hold at
// their ends, so the cuts must fall where SpamAssassin makes them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mail/message.h"

namespace kleene::mail {

// The subject, then the first 50,000 bytes or so of each text part as it is rendered: a line for each paragraph, with
// white space squeezed.
std::string rule_body(Message& message);
// The lines of that, each with its line feed, and cut at a blank where longer than 2,048 bytes. The first is the
// subject.
std::vector<std::string_view> split_paragraphs(std::string_view body);

// The first 500,000 bytes or so of each text part without its transfer encoding, in pieces of 2 to 4 KB. They view the
// message.
std::vector<std::string_view> raw_body_chunks(Message& message);

}  // namespace kleene::mail
