// How a message is shown. What a message says is escaped wherever it goes, so it can add no line or column.
#pragma once

#include <string>
#include <string_view>

#include "mail/mail_reader.h"
#include "mail/message.h"

namespace kleene::cli::ksift {

// The text made safe for a terminal, with blanks for its tabs.
std::string column(std::string_view text);

// Place, local date, sender and subject, parted by tabs.
std::string summary_line(const mail::StoredMessage& stored, const mail::Message& message);

// Starts a JSON object with the message's place and main headers. The caller may add members, and closes it.
std::string open_json(const mail::StoredMessage& stored, const mail::Message& message);
// Ends the object and its line. C1 controls, which JSON allows and a terminal obeys, are escaped.
std::string close_json(std::string_view json);
// Appends `,"name":`.
std::string& add_key(std::string& json, std::string_view name);

}  // namespace kleene::cli::ksift
