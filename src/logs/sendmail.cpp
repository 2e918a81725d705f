// sendmail's messages: mostly NAME=VALUE fields, parted by ", ". A peer is "NAME [ADDRESS] (may be forged)", of which
// only the address is always there.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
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

// Takes addresses up to `marker`, which is taken too. They are logged as they were typed, so anything may stand within
// quotes, angle brackets or a comment. Gives nothing, and takes nothing, if those do not pair up.
std::optional<std::string_view> take_addresses(std::string_view& text, std::string_view marker) {
  int comments = 0;
  int brackets = 0;
  bool is_quoted = false;
  std::size_t at = 0;
  for (; at < text.size() && comments >= 0 && brackets >= 0; ++at) {
    const char byte = text[at];
    if (byte == '\\') {
      ++at;
    } else if (byte == '"' && comments == 0) {
      is_quoted = !is_quoted;
    } else if (is_quoted) {
      continue;
    } else if (byte == '(' || byte == ')') {
      comments += byte == '(' ? 1 : -1;
    } else if (comments == 0 && (byte == '<' || byte == '>')) {
      brackets += byte == '<' ? 1 : -1;
    } else if (comments == 0 && brackets == 0 && text.substr(at).starts_with(marker)) {
      break;
    }
  }
  if (is_quoted || comments != 0 || brackets != 0) return std::nullopt;
  const std::string_view addresses = text.substr(0, at);
  text.remove_prefix(std::min(text.size(), at + marker.size()));
  return addresses;
}

// A long address is logged only in part, so it need not pair up.
std::string_view take_shortened_addresses(std::string_view& text, std::string_view marker) {
  const std::optional<std::string_view> addresses = take_addresses(text, marker);
  return addresses ? *addresses : take_until_unquoted(text, marker);
}

// Whether the message is "ADDRESS... ERROR", about an address that starts as a field does.
bool is_bad_address(std::string_view text) {
  return ascii::contains(text, "... ") && (!take_addresses(text, ", ") || text.empty());
}

// from=A, size=1, class=0, nrcpts=1, msgid=<ID>, proto=ESMTP, daemon=MTA, relay=PEER
void read_arrival(std::string_view text, Event& event) {
  event.set_sender(unbracketed(take_shortened_addresses(text, ", ")));
  std::string_view count = text_after(text, "nrcpts=");
  if (!has_shape(count, "9")) return;
  event.kind = Kind::received;
  event.recipients = static_cast<std::uint32_t>(std::min<std::uint64_t>(take_number(count), INT32_MAX));
  event.client = last_relay(text);
}

// to=A,B, delay=..., mailer=M, relay=R, dsn=2.0.0, stat=Sent (REPLY)
void read_delivery(std::string_view text, Event& event) {
  std::string_view recipients = take_shortened_addresses(text, ", ");
  event.recipient = unbracketed(take_shortened_addresses(recipients, ","));
  for (; !recipients.empty(); take_until_unquoted(recipients, ",")) ++event.recipients;

  const std::size_t status_at = find_unquoted(text, "stat=");
  if (status_at == std::string_view::npos) return;
  const std::string_view fields = text.substr(0, status_at);
  const std::string_view code = text_after(fields, "dsn=");
  std::string_view status = text.substr(status_at + 5);
  if (code.starts_with('2')) {
    event.kind = Kind::delivered;
    // With "... " or a second status, the first may be a part of an address.
    if (!take_prefix(status, "Sent (") || contains_any(status, {"... ", ", stat="})) return;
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

// The client's text has spelled a field, so any of the verdicts in the line may be the true one.
void read_doubtful_verdict(std::string_view text, Event& event) {
  event.doubt_client();
  const bool is_lasting = ascii::contains(text, ", reject=5") && !contains_any(text, {", reject=4", ", quarantine="});
  if (ascii::contains(text, ", reject=")) event.set(Kind::refused, is_lasting ? Abuse::policy : Abuse::none);
}

// ruleset=NAME, arg1=SUBJECT, arg2=..., relay=PEER, reject=CODES SUBJECT... REPLY
void read_ruleset(std::string_view text, Event& event) {
  event.kind = Kind::routine;
  const std::string_view ruleset = take_while(text, ascii::is_word);
  if (!text.starts_with(", ")) return;
  // These refuse no client: they decide how to deliver, or whether to believe MAIL's AUTH parameter.
  if (ascii::is_among(ruleset, {"try_tls", "tls_server", "tls_rcpt", "oc_rate", "oc_conc", "trust_auth"})) return;
  // A comment in an address needs no quotes, nor to pair those that it has. It may spell all the fields that follow it.
  const std::string_view next_field = ascii::contains(text, ", relay=") ? ", relay=" : ", reject=";
  if (occurs_twice(text, next_field)) return read_doubtful_verdict(text, event);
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

// Milter: STAGE, reject=CODES REPLY, where the stage is "data", "to=<A>", "connect: host=NAME, addr=A" or the like.
void read_milter(std::string_view text, Event& event) {
  event.kind = Kind::routine;
  constexpr std::string_view marker = ", reject=";
  if (occurs_twice(text, marker)) return read_doubtful_verdict(text, event);
  Abuse usual = text.starts_with("data, ") ? Abuse::spam : Abuse::policy;
  if (text.starts_with("connect: ")) {
    usual = Abuse::rejected_client;
    event.client = text_before(text_after(text, ", addr="), ", ");
    if (text.ends_with(", rejecting commands")) return event.set(Kind::refused, usual);
  }
  if (text.ends_with(", discard")) return event.set(Kind::discarded, usual);
  if (!ascii::contains(text, marker)) return;
  event.kind = Kind::refused;
  judge_refusal(Refusal::from_reply(text_after(text, marker)), usual, event);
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
  if (starts_with_any(text, {"from=", "to="}) && is_bad_address(text)) {
    event.kind = Kind::routine;
  } else if (take_prefix(text, "from=")) {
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
  } else if (starts_with_any(text, {"rejecting commands from ", "rejecting server "})) {  // it spoke out of turn
    event.set(Kind::offence, Abuse::protocol_abuse);
    text = text_after(text, " from ");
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
