// The verdicts of the content filters: amavis, rspamd and SpamAssassin's spamd.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>

#include "base/ascii.h"
#include "logs/fields.h"
#include "logs/readings.h"
#include "logs/servers.h"

namespace kleene::logs {
namespace filters {
namespace {

using Kind = Event::Kind;
using ascii::take_prefix;

Abuse amavis_abuse(std::string_view category, bool is_blocked) {
  if (category == "SPAM" || category == "SPAMMY") return Abuse::spam;
  if (category == "INFECTED") return Abuse::virus;
  const bool is_barred = category == "BANNED" || category.starts_with("BAD-HEADER");
  return is_blocked && is_barred ? Abuse::policy : Abuse::none;
}

// "BANK LOCAL [PEER]:PORT [ORIGIN] ", of which any may be missing. The origin is from the oldest Received header,
// which the sender wrote. So an address alone, without a port, may be that, and is not taken.
std::string_view amavis_client(std::string_view text) {
  text = text_after(text, "[");
  const std::string_view address = text_before(text, "]");
  const std::string_view rest = text.substr(address.size());
  return has_shape(rest, "]:9") || rest.starts_with("] [") ? address : std::string_view();
}

// Takes an address, or a list of them. Gives nothing if amavis has cut the line within its quotes.
std::optional<std::string_view> take_amavis_addresses(std::string_view& text, std::string_view marker) {
  const std::string_view addresses = take_until_unquoted(text, marker);
  bool is_quoted = false;
  for (std::size_t at = 0; at < addresses.size(); at += addresses[at] == '\\' ? 2 : 1) {
    if (addresses[at] == '"') is_quoted = !is_quoted;
  }
  return is_quoted ? std::nullopt : std::optional(addresses);
}

// <S> -> <A>,<B>, (TRACE), tls: T, quarantine: Q, Queue-ID: ID, Message-ID: <M>, Resent-Message-ID: <R>, mail_id: I,
// Hits: 1, size: 1, queued_as: ID, Subject: "S", 1 ms. The trace, tls and Subject are in the verbose template alone.
void read_amavis_fields(std::string_view text, Event& event) {
  const std::optional<std::string_view> sender = take_amavis_addresses(text, " -> ");
  if (!sender) return;
  event.set_sender(unbracketed(*sender));
  std::optional<std::string_view> recipients = take_amavis_addresses(text, ", ");
  if (!recipients) return;
  event.recipient = unbracketed(take_until_unquoted(*recipients, ","));
  for (const std::string_view lead : {"(", "tls: ", "quarantine: "}) {
    if (text.starts_with(lead)) text = text_after(text, ", ");
  }
  if (take_prefix(text, "Queue-ID: ")) {
    event.queue_id = leading_id(text);
    text = text_after(text, ", ");
  }
  if (take_prefix(text, "Message-ID: ")) {
    event.message_id = text_before(text, ", ");
    text = text_after(text, ">, ");  // amavis leaves no other ">" in it
  }
  if (text.starts_with("Resent-Message-ID: ")) text = text_after(text, ">, ");
  // A blocked message has no second queue id, and one that a milter passes has none either.
  text = text_before(text_before(text, "Subject: "), "From: ");
  if (event.kind == Kind::scanned) event.link = leading_id(text_after_only(text, "queued_as: "));
}

// What follows " (DETAIL) {ACTIONS}, ", where the actions may be missing. The detail has a file's name, so it may spell
// those and the addresses after them. Gives nothing if it has.
std::optional<std::string_view> text_after_detail(std::string_view text) {
  const std::size_t last_arrow = text.rfind(" -> ");
  std::string_view found;
  for (std::size_t close = text.find(')'); close < last_arrow; close = text.find(')', close + 1)) {
    std::string_view rest = text.substr(close + 1);
    if (take_prefix(rest, " {")) {
      take_while(rest, [](char byte) { return byte != '}' && byte != ')'; });
      take_prefix(rest, "}");
    }
    if (!take_prefix(rest, ", ")) continue;
    // No round bracket stands between the true end and the sender.
    if (const std::size_t next = rest.find_first_of("<)"); next != rest.npos && rest[next] == ')') continue;
    if (!found.empty()) return std::nullopt;
    found = rest;
  }
  return found;
}

// The module that forced the action, from `, forced: ACTION "REPLY"; score=1.00 (set by MODULE), settings_id: ID`. All
// of the sender's text comes before it, and is followed by a bracket of rspamd's.
std::string_view forcing_module(std::string_view text) {
  constexpr std::string_view label = " (set by ";
  const std::size_t at = text.rfind(label);
  if (at == std::string_view::npos || ascii::contains(text.substr(at), ">")) return {};
  return text_before(text.substr(at + label.size()), ")");
}

// T (reject): [15.00/15.00] [NAME(SCORE){OPTIONS},...]), where the options quote the message.
void read_rspamd_action(std::string_view text, std::string_view forcer, Event& event) {
  const std::string_view action = text_before(text_after(text, "("), "): ");
  const bool is_blocked = ascii::is_among(action, {"reject", "discard", "quarantine"});
  Abuse abuse = is_blocked || action == "add header" || action == "rewrite subject" ? Abuse::spam : Abuse::none;
  if (action == "soft reject" && forcer == "ratelimit") abuse = Abuse::rate_limit;
  std::string_view symbols = abuse == Abuse::spam ? text_before(text_after(text, "] ["), "]), ") : "";
  for (; !symbols.empty(); symbols = text_after(symbols, "},")) {
    if (text_before(symbols, "(").ends_with("VIRUS")) abuse = Abuse::virus;
  }
  event.set(is_blocked ? Kind::blocked : Kind::scanned, abuse);
  event.reason = action;
}

// id: <M>, qid: <ID>, ip: PEER, user: U, from: <A>, (default: ACTION), ... rspamd logs no space in a Message-ID. It
// takes the quotes off addresses, which stand on both sides of the action.
void read_rspamd_result(std::string_view text, Event& event) {
  std::string_view fields = text_after(text, ">, ");
  // Only a mail server gives rspamd a queue id. Without one, the address may be from a Received header.
  if (fields.starts_with("qid: <") && occurs_twice(text, ", qid: <")) {
    event.doubt_client();
  } else if (take_prefix(fields, "qid: <")) {
    event.queue_id = take_while(fields, [](char byte) { return ascii::is_alnum(byte) || byte == '-'; });  // as Exim's
    fields = text_after(fields, ">, ");
    if (take_prefix(fields, "ip: ")) event.client = take_until_unquoted(fields, ", ");
    if (take_prefix(fields, "user: ")) event.account = take_until_unquoted(fields, ", ");
    if (take_prefix(fields, "from: <")) event.set_sender(text_before(fields, ">, "));
  }
  constexpr std::string_view lead = "(default: ";
  const std::string_view forcer = forcing_module(text);
  Readings readings;
  for (text = text_after(text, lead); !text.empty() && readings.may_try_another(); text = text_after(text, lead)) {
    Event reading = event;
    read_rspamd_action(text, forcer, reading);
    readings.add(reading);
  }
  readings.settle(event);
}

// Takes "[LEVEL] #PID(WORKER) <TAG>; MODULE; ", of which any may be missing. False if too much is.
bool take_rspamd_header(std::string_view& text) {
  if (text.starts_with('[') && text_after(text.substr(0, 16), "] ").starts_with('#')) ascii::take_word(text);
  const bool has_pid = has_shape(text, "#9");
  const bool has_worker = (has_pid || text.starts_with('(')) && ascii::take_word(text).ends_with(')');
  const bool has_tag = text.starts_with('<') && ascii::take_word(text).ends_with(">;");
  if (text_before(text, " ").ends_with(';')) ascii::take_word(text);
  return has_tag || (has_pid && has_worker);
}

}  // namespace
}  // namespace filters

// (TASK) Blocked CATEGORY (DETAIL) {ACTIONS}, ADDRESSES <SENDER> -> FIELDS
void read_amavis(std::string_view message, Event& event) {
  if (!has_shape(message, "(9") && !message.starts_with("(!")) return;
  event.kind = Event::Kind::routine;
  ascii::take_word(message);
  const bool is_blocked = ascii::take_prefix(message, "Blocked ");
  if (!is_blocked && !ascii::take_prefix(message, "Passed ")) return;
  event.reason = take_while(message, [](char byte) { return ascii::is_alnum(byte) || byte == '-'; });
  event.set(is_blocked ? Event::Kind::blocked : Event::Kind::scanned, filters::amavis_abuse(event.reason, is_blocked));

  if (event.abuse == Abuse::virus && message.starts_with(" (")) {
    // The detail is the scanner's, and may have brackets of its own.
    message.remove_prefix(std::min({message.find(") {"), message.find("), "), message.size()}));
  } else if (message.starts_with(" (")) {
    // A file's name may be so long that the true fields are cut off.
    const std::optional<std::string_view> rest = filters::text_after_detail(message);
    if (!rest || message.ends_with("...")) return event.doubt_client();
    message = *rest;
    if (message.empty()) return;
  }
  const std::string_view addresses = text_before(message, "<");
  event.client = filters::amavis_client(addresses);
  message.remove_prefix(addresses.size());
  filters::read_amavis_fields(message, event);
}

// HEADER FUNCTION: MESSAGE. Of a line in JSON, the envelope leaves only the message.
void read_rspamd(std::string_view message, Event& event) {
  const bool is_bare = message.starts_with("id: <");
  if (!is_bare && !filters::take_rspamd_header(message)) return;
  event.kind = Event::Kind::routine;
  if (is_bare || ascii::take_prefix(message, "rspamd_task_write_log: ")) {
    filters::read_rspamd_result(message, event);
  } else if (message.starts_with("rspamd_message_parse: loaded message; ")) {
    std::string_view id = text_after_only(message, ">; queue-id: <");
    if (!id.starts_with("undef>")) event.queue_id = leading_id(id);
  }
}

// Two lines give each verdict. The only address in them is that of spamd's own client, the mail server.
void read_spamd(std::string_view message, Event& event) {
  event.kind = Event::Kind::routine;
  ascii::take_prefix(message, "spamd: ");
  if (!starts_with_any(message, {"identified spam (", "result: Y "})) return;
  event.set(Event::Kind::scanned, Abuse::spam);
  event.is_summary = message.starts_with("result: ");
  if (event.is_summary) event.message_id = text_before(text_after(message, ",mid="), ",");
}

}  // namespace kleene::logs
