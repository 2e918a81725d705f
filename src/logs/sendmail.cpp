// sendmail's messages: mostly NAME=VALUE fields, parted by ", ". A peer is "NAME [ADDRESS] (may be forged)", of which
// only the address is always there.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/ascii.h"
#include "logs/fields.h"
#include "logs/refusal.h"
#include "logs/servers.h"

namespace kleene::logs {
namespace sendmail {
namespace {

using Kind = Event::Kind;
using ascii::take_prefix;

// Takes a peer, and gives its address. If the text starts with none, it is left alone.
std::string_view take_peer(std::string_view& text) {
  std::string_view rest = ascii::trim_start(text);
  take_while(rest, [](char byte) { return byte != ' ' && byte != '[' && byte != '<' && byte != ','; });
  take_prefix(rest, " ");
  if (!take_prefix(rest, "[")) return {};
  const std::string_view address = take_while(rest, [](char byte) { return byte != ']' && byte != ' '; });
  if (!take_prefix(rest, "]")) return {};
  take_prefix(rest, " (may be forged)");
  text = rest;
  return address;
}

// The relay is the line's last field, so a client can write none after it.
std::string_view last_relay(std::string_view text) {
  constexpr std::string_view label = ", relay=";
  const std::size_t at = text.rfind(label);
  if (at == std::string_view::npos) return {};
  text.remove_prefix(at + label.size());
  return take_peer(text);
}

// from=A, size=1, class=0, nrcpts=1, msgid=<ID>, proto=ESMTP, daemon=MTA, relay=PEER
void read_arrival(std::string_view text, Event& event) {
  event.set_sender(unbracketed(take_until_unquoted(text, ", ")));
  std::string_view count = text_after(text, "nrcpts=");
  if (!has_shape(count, "9")) return;
  event.kind = Kind::received;
  event.recipients = static_cast<std::uint32_t>(std::min<std::uint64_t>(take_number(count), INT32_MAX));
  event.client = last_relay(text);
}

// to=A,B, delay=..., mailer=M, relay=R, dsn=2.0.0, stat=Sent (REPLY)
void read_delivery(std::string_view text, Event& event) {
  std::string_view recipients = take_until_unquoted(text, ", ");
  event.recipient = unbracketed(take_until_unquoted(recipients, ","));
  for (; !recipients.empty(); take_until_unquoted(recipients, ",")) ++event.recipients;

  const std::size_t status_at = find_unquoted(text, "stat=");
  if (status_at == std::string_view::npos) return;
  const std::string_view fields = text.substr(0, status_at);
  const std::string_view code = text_after(fields, "dsn=");
  std::string_view status = text.substr(status_at + 5);
  if (code.starts_with('2')) {
    event.kind = Kind::delivered;
    if (!take_prefix(status, "Sent (")) return;
    const bool is_from_sendmail = status.substr(leading_id(status).size()).starts_with(" Message accepted");
    event.link = leading_id(is_from_sendmail ? status : text_after(status, "queued as "));
    return;
  }
  event.reason = status;
  if (code.empty() && !ascii::contains(fields, "mailer=") && !status.starts_with("queued")) {
    // A milter has refused the message, as the line before has said.
    event.kind = Kind::refused;
    event.is_summary = true;
  } else {
    event.kind = code.starts_with('5') ? Kind::bounced : Kind::deferred;
  }
}

// ruleset=NAME, arg1=SUBJECT, arg2=..., relay=PEER, reject=CODES SUBJECT... REPLY
void read_ruleset(std::string_view text, Event& event) {
  event.kind = Kind::routine;
  const std::string_view ruleset = take_while(text, ascii::is_word);
  if (!text.starts_with(", ")) return;
  // A comment in an address needs no quotes, nor to pair those that it has. It may spell all the fields that follow it.
  const std::string_view next_field = ascii::contains(text, ", relay=") ? ", relay=" : ", reject=";
  if (occurs_twice(text, next_field)) {
    event.doubt_client();
    const bool is_lasting = ascii::contains(text, ", reject=5") && !contains_any(text, {", reject=4", ", quarantine="});
    if (ascii::contains(text, ", reject=")) event.set(Kind::refused, is_lasting ? Abuse::policy : Abuse::none);
    return;
  }
  const std::string_view arguments = text_before(text, next_field);
  const std::string_view subject = text_before(text_after(arguments, ", arg1="), ", arg2=");
  text = text.ends_with(", discard") && arguments == text ? "discard" : text_after(text.substr(arguments.size()), ", ");
  if (take_prefix(text, "relay=")) {
    event.client = take_peer(text);
    text = text_after(text, ", ");
  }
  if (text == "discard") return event.set(Kind::discarded, Abuse::policy);
  if (!take_prefix(text, "reject=")) return;

  event.kind = Kind::refused;
  Refusal refusal = Refusal::from_reply(text);
  if (take_prefix(refusal.text, subject)) take_prefix(refusal.text, "... ");
  Abuse usual = Abuse::policy;
  if (ruleset == "check_rcpt") {
    event.recipient = unbracketed(subject);
  } else if (ruleset == "check_mail") {
    event.set_sender(unbracketed(subject));
    usual = Abuse::rejected_sender;
  } else if (ruleset == "check_relay") {
    usual = Abuse::rejected_client;
  }
  judge_refusal(refusal, usual, event);
}

// Milter: STAGE, reject=CODES REPLY, where the stage is "data", "to=<A>" or the like.
void read_milter(std::string_view text, Event& event) {
  event.kind = Kind::routine;
  const Abuse usual = take_until_unquoted(text, ", ") == "data" ? Abuse::spam : Abuse::policy;
  if (text == "discard") return event.set(Kind::discarded, usual);
  if (!take_prefix(text, "reject=")) return;
  event.kind = Kind::refused;
  judge_refusal(Refusal::from_reply(text), usual, event);
}

// <A>... REPLY. The client is on the message's from= line, which is still to come.
void read_refused_recipient(std::string_view text, Event& event) {
  event.kind = Kind::refused;
  const std::size_t end = text.rfind("... ");  // a comment in the address may have an earlier one
  event.recipient = unbracketed(text.substr(0, end));
  if (end != std::string_view::npos) judge_refusal({text.substr(end + 4)}, Abuse::none, event);
}

// A line that starts with its peer.
void read_conduct(std::string_view text, Event& event) {
  event.client = take_peer(text);
  if (event.client.empty()) return;
  event.kind = Kind::routine;
  if (take_prefix(text, ": possible SMTP attack: ")) {
    const bool guesses = starts_with_any(text, {"command=VRFY", "command=EXPN"});
    event.set(Kind::offence, guesses ? Abuse::harvesting : Abuse::protocol_abuse);
    if (text.starts_with("command=AUTH")) event.abuse = Abuse::failed_login;
  } else if (text.starts_with(": Possible SMTP RCPT flood")) {
    event.set(Kind::offence, Abuse::harvesting);
  } else if (ascii::starts_with_caseless(text, ": VRFY ") || ascii::starts_with_caseless(text, ": EXPN ")) {
    if (text.ends_with("[rejected]")) event.set(Kind::offence, Abuse::harvesting);
  } else if (text.starts_with(" did not issue MAIL")) {
    event.set(Kind::offence, Abuse::protocol_abuse);
  }
}

void read_text(std::string_view text, Event& event) {
  if (take_prefix(text, "from=")) {
    read_arrival(text, event);
  } else if (take_prefix(text, "to=")) {
    read_delivery(text, event);
  } else if (take_prefix(text, "ruleset=")) {
    read_ruleset(text, event);
  } else if (take_prefix(text, "Milter: ")) {
    read_milter(text, event);
  } else if (text.starts_with("done; ")) {
    event.kind = Kind::removed;
  } else if (take_prefix(text, "AUTH failure (")) {
    // SASL's codes for a wrong password and for an unknown user. The others are the server's faults.
    const std::string_view code = text_before(text_after(text_after(text, "): "), "("), ")");
    event.kind = Kind::routine;
    if (code == "-13" || code == "-20") event.set(Kind::offence, Abuse::failed_login);
    event.client = last_relay(text);
  } else if (take_prefix(text, "rejecting commands from ")) {
    event.set(Kind::offence, Abuse::protocol_abuse);
    event.client = take_peer(text);
  } else if (text.starts_with('<') && !event.queue_id.empty()) {
    read_refused_recipient(text, event);
  } else if (starts_with_any(
                 text, {"STARTTLS", "AUTH=", "Milter ", "lost input channel ", "starting daemon", "collect: ", "alias ",
                        "forward ", "SYSERR", "Authentication-Warning: ", "timeout waiting "})) {
    event.kind = Kind::routine;
  } else if (!take_queue_id(text).empty()) {  // a bounce notice, under its new id
    event.kind = Kind::routine;
  } else if (!event.queue_id.empty()) {
    read_conduct(text, event);
  }
}

}  // namespace
}  // namespace sendmail

void read_sendmail(std::string_view message, Event& event) {
  event.queue_id = take_queue_id(message);
  ascii::take_prefix(message, "NOQUEUE: ");
  sendmail::read_text(message, event);
  // A malformed address is logged as "ADDRESS... ERROR", and may spell a message that ends with a peer or starts with
  // one.
  const bool names_peer = event.kind == Event::Kind::offence || event.kind == Event::Kind::received;
  if (names_peer && !event.client.empty() && ascii::contains(message.substr(place_in(message, event.client)), "... ")) {
    event.kind = Event::Kind::routine;
    event.doubt_all();
  }
}

}  // namespace kleene::logs
