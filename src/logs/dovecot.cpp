// Dovecot's messages, of which only those about logins matter here. Each starts with the name of its process.

#include <cstddef>
#include <string_view>

#include "base/ascii.h"
#include "logs/fields.h"
#include "logs/ip_address.h"
#include "logs/readings.h"
#include "logs/servers.h"

namespace kleene::logs {
namespace dovecot {
namespace {

using Kind = Event::Kind;
using ascii::take_prefix;

// The administrator chooses the fields and their order. So the client's text, a login name or the name that it asked
// for in TLS, may stand on either side of its address.
void read_client(std::string_view text, std::string_view label, Event& event) {
  Readings readings;
  for (std::size_t at = text.find(label); at != text.npos && readings.may_try_another();
       at = text.find(label, at + 1)) {
    std::string_view value = text.substr(at + label.size());
    Event reading = event;
    reading.client = take_while(value, [](char byte) { return byte != ',' && byte != ' '; });
    readings.add(reading);
  }
  readings.settle(event);
}

// What precedes the first ": LABEL=".
std::string_view text_before_fields(std::string_view text) {
  for (std::size_t at = text.find(": "); at != text.npos; at = text.find(": ", at + 1)) {
    std::string_view rest = text.substr(at + 2);
    if (!take_while(rest, ascii::is_word).empty() && rest.starts_with('=')) return text.substr(0, at);
  }
  return text;
}

// REASON: user=<NAME>, method=PLAIN, rip=ADDRESS, lip=ADDRESS, ...
void read_login(std::string_view text, Event& event) {
  // None of these ends a connection, and most quote the client before the fields.
  if (starts_with_any(text, {"Login: ", "Logged in", "proxy(", "ID sent", "Pre-login ID", "Debug: ", "Warning: ",
                             "Error: ", "Invalid certificate", "Valid certificate", "Received "})) {
    return;
  }
  const std::string_view reason = text_before_fields(text);
  if (contains_any(reason, {"(auth failed", "(tried to use disa", "(proxy dest auth failed"})) {
    event.set(Kind::offence, Abuse::failed_login);
  } else if (ascii::contains(reason, "Maximum number of connections from user+IP exceeded")) {
    event.set(Kind::offence, Abuse::rate_limit);
  } else {
    return;
  }
  event.reason = reason;
  event.account = text_before(text_after(text, " user=<"), ">, ");
  read_client(text, " rip=", event);
}

bool tells_of_failure(std::string_view text) {
  if (take_prefix(text, "pam_authenticate() failed: ")) {
    return starts_with_any(text, {"Authentication failure", "User not known", "Permission denied"});
  }
  return starts_with_any(text, {"unknown user", "Unknown user", "password mismatch", "Password mismatch",
                                "invalid credentials", "Invalid credentials"});
}

// LOGIN,ADDRESS,sasl:MECHANISM,master,<SESSION>, of which all but the first may be missing.
void read_request(std::string_view text, Event& event) {
  for (int field = 0; field < 4 && ascii::contains(text, ","); ++field) {
    const std::string_view value = text.substr(text.rfind(',') + 1);
    text.remove_suffix(value.size() + 1);
    if (!IpAddress::parse(value)) continue;
    event.client = value;
    event.account = text;
    return;
  }
}

// Takes what may stand between a process's name and its news: a level, a connection, a worker's request.
void take_context(std::string_view& text) {
  while (starts_with_any(text, {"Info: ", "conn unix:", "auth-worker<", "request ["})) text = text_after(text, ": ");
}

// Before 2.4: "auth: sql(REQUEST): FAILURE". Since: "auth(REQUEST)<SESSION>: sql: FAILURE". The login name may hold a
// bracket and all that follows it, and so may a name or a password that the message goes on to quote.
void read_auth(std::string_view text, Event& event) {
  const auto take_name = [&text] { take_while(text, [](char byte) { return ascii::is_alnum(byte) || byte == '-'; }); };
  take_name();
  const bool is_newer =
      text.starts_with('(') && (ascii::contains(text_before(text, ")"), ",") || ascii::contains(text, ",sasl:"));
  if (!is_newer) {
    text = text_after(text, ": ");
    take_context(text);
    take_name();
  }
  if (!take_prefix(text, "(")) return;
  Readings readings;
  for (std::size_t close = text.find(')'); close != text.npos; close = text.find(')', close + 1)) {
    std::string_view news = text.substr(close + 1);
    if (!news.starts_with(": ") && !news.starts_with('<')) continue;
    if (!readings.may_try_another()) break;
    news = text_after(news, ": ");
    take_context(news);
    if (is_newer && !tells_of_failure(news) && !news.starts_with("Debug: ")) news = text_after(news, ": ");
    Event reading = event;
    if (tells_of_failure(news)) {
      reading.set(Kind::offence, Abuse::failed_login);
      read_request(text.substr(0, close), reading);
    }
    readings.add(reading);
  }
  readings.settle(event);
}

}  // namespace
}  // namespace dovecot

void read_dovecot(std::string_view message, Event& event) {
  if (!ascii::take_prefix(message, "dovecot: ")) ascii::take_prefix(message, "dovecot-auth: ");
  std::string_view rest = message;
  const std::string_view process = take_while(rest, [](char byte) { return ascii::is_word(byte) || byte == '-'; });
  if (!rest.starts_with(':') && !rest.starts_with('(')) return;
  if (process.ends_with("-login")) {
    event.kind = Event::Kind::routine;
    rest = text_after(rest, ": ");
    ascii::take_prefix(rest, "Info: ");
    dovecot::read_login(rest, event);
  } else if (process == "auth" || process == "auth-worker") {
    event.kind = Event::Kind::routine;
    dovecot::read_auth(message, event);
  } else if (process == "pam_unix" && rest.starts_with("(dovecot:auth): authentication failure;")) {
    // ruser=LOGIN rhost=ADDRESS  user=LOGIN, where the last is there only for a user who exists.
    event.set(Event::Kind::offence, Abuse::failed_login);
    dovecot::read_client(rest, " rhost=", event);
  } else if (ascii::is_among(process, {"imap", "pop3", "lmtp", "lda", "managesieve", "submission", "master", "doveadm",
                                       "indexer-worker", "stats", "anvil", "log", "config"})) {
    event.kind = Event::Kind::routine;
  }
}

}  // namespace kleene::logs
