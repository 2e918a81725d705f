// Exim's main log and reject log. A peer is "NAME (HELO) [ADDRESS]:PORT", where only the address is always there. The
// HELO is the client's text, and often an address in brackets too. Fields such as F=<sender> surround it.
//
// Under helo_accept_junk_hosts a HELO may be anything, and is logged as it came. The log does not say whether that is
// set, so once a HELO has begun, any ") [ADDRESS]" in the rest of the line may be the true one.

#include <cstddef>
#include <optional>
#include <string_view>

#include "base/ascii.h"
#include "base/function_ref.h"
#include "base/timestamp.h"
#include "logs/fields.h"
#include "logs/ip_address.h"
#include "logs/readings.h"
#include "logs/refusal.h"
#include "logs/servers.h"

namespace kleene::logs {
namespace exim {
namespace {

using Kind = Event::Kind;
using ascii::take_prefix;

bool starts_with_field(std::string_view text) {
  const std::string_view name = take_while(text, ascii::is_letter);
  return !name.empty() && name.size() <= 5 && text.starts_with('=');
}

// Takes "[ADDRESS]:PORT" and gives the address, unless what follows shows that it ends no peer.
std::optional<std::string_view> take_address(std::string_view& text) {
  std::string_view rest = text;
  if (!take_prefix(rest, "[")) return std::nullopt;
  const std::string_view address = take_while(rest, [](char byte) { return byte != ']' && byte != ' '; });
  if (!take_prefix(rest, "]")) return std::nullopt;
  if (has_shape(rest, ":9") && take_prefix(rest, ":")) take_number(rest);
  if (!rest.empty() && rest.front() != ' ' && rest.front() != ':') return std::nullopt;
  text = ascii::trim_start(rest);
  return address;
}

// Takes the fields at the front of the text, up to a peer. Those after the size are the sender's: a Message-ID, a
// Subject.
void take_fields(std::string_view& text, Event& event) {
  while (!text.starts_with("S=") && !text.starts_with("H=")) {
    if (take_prefix(text, "F=")) {
      event.set_sender(unbracketed(take_until_unquoted(text, " ")));
    } else if (take_prefix(text, "A=")) {
      event.account = text_before(text_after(take_until_unquoted(text, " "), ":"), ":");
    } else if (starts_with_field(text) ||
               starts_with_any(text, {"K ", "L ", "L. ", "L* ", "TFO ", "TFO* ", "PRDR ", "DS "})) {
      take_until_unquoted(text, " ");
    } else {
      return;
    }
  }
}

// Reads what follows a peer into an event that has its client. False if no such line goes on so.
using TailReader = FunctionRef<bool(std::string_view tail, Event&)>;

constexpr auto any_tail = [](std::string_view /*tail*/, Event& /*event*/) { return true; };

// Adds a reading for each way in which the text starts with a peer.
void try_peers(std::string_view text, const Event& start, TailReader read_tail, Readings& readings) {
  const auto try_tail = [&](std::string_view address, std::string_view tail) {
    Event reading = start;
    reading.client = address;
    if (!read_tail(tail, reading) && !readings.empty()) return;
    // An ident, U=, is the client's text too. It may spell a verdict before the true, harmless one.
    if (reading.abuse != Abuse::none &&
        contains_any(text_after(tail, "U="), {" temporarily rejected ", " Warning: ", " verify defer ", ": 435 "})) {
      reading.doubt_all();
    }
    readings.add(reading);
  };
  take_prefix(text, "H=");
  if (!text.starts_with('(') && !text.starts_with('[')) ascii::take_word(text);  // a name
  if (!text.starts_with('(')) {
    if (const std::optional<std::string_view> address = take_address(text)) try_tail(*address, text);
    return;
  }
  for (std::size_t at = text.find(") ["); at != text.npos && readings.may_try_another();
       at = text.find(") [", at + 1)) {
    std::string_view tail = text.substr(at + 2);
    const std::optional<std::string_view> address = take_address(tail);
    if (address && (readings.empty() || IpAddress::parse(*address))) try_tail(*address, tail);
  }
}

// The text starts with a peer.
void read_peer(std::string_view text, Event& event, TailReader read_tail) {
  Readings readings;
  try_peers(text, event, read_tail, readings);
  readings.settle(event);
}

// The peer follows `marker`, which the client's text before or after it may hold too.
void read_peer_after(std::string_view marker, std::string_view text, Event& event) {
  Readings readings;
  for (text = text_after(text, marker); !text.empty() && readings.may_try_another(); text = text_after(text, marker)) {
    try_peers(text, event, any_tail, readings);
  }
  readings.settle(event);
}

// Whether an address may have an unfinished comment or quotation.
bool may_go_on(std::string_view address) {
  bool is_quoted = false;
  for (std::size_t at = 0; at < address.size(); at += address[at] == '\\' ? 2 : 1) {
    if (address[at] == '(' && !is_quoted) return true;
    if (address[at] == '"') is_quoted = !is_quoted;
  }
  return is_quoted;
}

// What follows "rejected ": the command or the stage, and then the reason.
void read_rejection(std::string_view text, bool is_temporary, Event& event) {
  event.kind = Kind::refused;
  Abuse usual = Abuse::policy;
  if (take_prefix(text, "RCPT ")) {
    // The argument is logged as it came, up to 100 bytes. So a comment or an open quote in it may hold the reason.
    const std::string_view argument = take_until_unquoted(text, ": ");
    event.recipient = unbracketed(argument);
    if (may_go_on(argument)) text = {};
  } else if (take_prefix(text, "MAIL <")) {
    event.set_sender(take_until_unquoted(text, ">"));
    if (may_go_on(event.sender) || may_go_on(text_before(text, ": "))) text = {};
    usual = Abuse::rejected_sender;
  } else if (starts_with_any(text, {"EHLO ", "HELO "})) {
    // "EHLO from PEER: syntactically invalid ...", or after the fields, "EHLO or HELO NAME: REASON".
    text.remove_prefix(5);
    event.abuse = is_temporary ? Abuse::none : Abuse::forged_helo;
    event.reason = text_after(text, ": ");
    if (event.client.empty() && take_prefix(text, "from ")) read_peer(text, event, any_tail);
    return;
  } else if (event.client.empty() && starts_with_any(text, {"\"EHLO ", "\"HELO "})) {  // by helo_verify_hosts
    event.abuse = Abuse::forged_helo;
    return read_peer_after("\" from ", text, event);
  } else if (event.client.empty() && take_prefix(text, "MAIL command ")) {  // too many in one connection
    event.abuse = Abuse::rate_limit;
    return read_peer(text, event, any_tail);
  } else if (starts_with_any(text, {"VRFY ", "EXPN "})) {
    event.abuse = is_temporary ? Abuse::none : Abuse::harvesting;
    return;
  } else if (event.client.empty() && take_prefix(text, "MAIL from ")) {  // before any HELO
    event.abuse = Abuse::forged_helo;
    event.reason = text_after(text, ": ");
    return read_peer(text, event, any_tail);
  } else if (starts_with_any(text, {"MAIL FROM:", "from <"})) {  // too big
    event.is_last = true;
    return;
  } else {
    const bool is_scan = text.starts_with("by local_scan");
    event.is_last = !is_temporary && (is_scan || starts_with_any(text, {"after DATA", "during MIME", "by non-SMTP"}));
    if (is_scan) usual = Abuse::spam;
    if (text.starts_with("connection in ")) usual = Abuse::rejected_client;
    text = text_after(text, ": ");
  }
  take_prefix(text, ": ");
  judge_refusal({text, is_temporary}, usual, event);
}

// What follows a line's first fields. False if its words are not known.
bool read_verdict(std::string_view text, Event& event) {
  const bool is_temporary = take_prefix(text, "temporarily ");
  event.kind = Kind::routine;
  if (take_prefix(text, "rejected ")) {
    read_rejection(text, is_temporary, event);
  } else if (take_prefix(text, "sender verify fail for <")) {
    event.set(Kind::offence, Abuse::rejected_sender);
    event.set_sender(take_until_unquoted(text, ">"));
  } else if (text.starts_with("dropped by '")) {
    event.set(Kind::refused, Abuse::rejected_client);
  } else if (take_prefix(text, "Warning: \"SpamAssassin as ")) {  // cPanel's ACL, which only marks the message
    ascii::take_word(text);
    if (text.starts_with("detected message as spam ")) event.set(Kind::scanned, Abuse::spam);
  } else {
    return starts_with_any(text, {"Warning: ", "sender verify ", "incomplete transaction", "RCPT "});
  }
  return true;
}

// A line that starts with fields, or with "rejected".
void read_fields_and_verdict(std::string_view text, Event& event) {
  take_fields(text, event);
  event.kind = Kind::routine;
  if (!text.starts_with("H=")) {
    read_verdict(text, event);
    return;
  }
  std::string_view first_client;
  read_peer(text, event, [&](std::string_view tail, Event& reading) {
    if (first_client.empty()) first_client = reading.client;
    take_fields(tail, reading);
    // Many an ACL's message repeats the peer.
    return read_verdict(tail, reading) || reading.client != first_client;
  });
}

// What follows "SMTP ". A quoted command is the client's text, and so is the input that may follow the peer.
void read_protocol_line(std::string_view text, Event& event) {
  event.kind = Kind::routine;
  if (take_prefix(text, "protocol synchronization error (")) {
    event.set(Kind::offence, Abuse::protocol_abuse);
    text = text_after(text, "): rejected ");
    if (take_prefix(text, "connection from ")) return read_peer(text, event, any_tail);
    read_peer_after("\" H=", text, event);
  } else if (take_prefix(text, "protocol error in \"")) {
    const bool is_unoffered =
        text.ends_with("command used when not advertised") || text.ends_with("mechanism not supported");
    if (!ascii::starts_with_caseless(text, "AUTH") || !is_unoffered) return;
    event.set(Kind::offence, Abuse::failed_login);
    read_peer_after("\" H=", text, event);
  } else if (take_prefix(text, "call from ") && ascii::contains(text, " dropped: too many ")) {
    event.set(Kind::offence, Abuse::protocol_abuse);
    read_peer(text, event, any_tail);
  } else if (take_prefix(text, "connection ") && ascii::contains(text, " closed by DROP in ACL")) {
    read_peer(text_after(text, "from "), event, [](std::string_view tail, Event& reading) {
      take_fields(tail, reading);
      if (tail.starts_with("closed by DROP in ACL")) reading.set(Kind::offence, Abuse::rejected_client);
      return true;
    });
  } else if (text.starts_with("data timeout")) {
    event.is_last = true;
  }
}

// SA-Exim: "SA: Action: WHAT: score=... Message-Id: ID). From <A> (host=NAME [ADDRESS]) for B".
void read_sa_exim(std::string_view text, Event& event) {
  event.kind = Kind::scanned;
  if (starts_with_any(text, {"silently tossed", "permanently rejected", "teergrubed"})) {
    event.set(Kind::blocked, Abuse::spam);
  } else if (text.starts_with("flagged as Spam")) {
    event.abuse = Abuse::spam;
  }
  constexpr std::string_view marker = "> (host=";
  if (occurs_twice(text, marker)) return event.doubt_client();
  event.client = text_before(text_after(text_after(text, marker), "["), "]");
}

// ID FLAG ADDRESS ..., where the flag tells what became of the message or of one recipient.
bool read_flagged(std::string_view text, Event& event) {
  if (text.size() < 3 || text[2] != ' ') return false;
  const std::string_view flag = text.substr(0, 2);
  if (!ascii::is_among(flag, {"<=", "=>", "->", ">>", "*>", "==", "**", "(="})) return false;
  text.remove_prefix(3);
  const std::string_view address = take_until_unquoted(text, " ");
  if (flag == "<=" || flag == "(=") {
    event.kind = flag == "<=" ? Kind::received : Kind::refused;  // the second only seemed to be refused
    event.set_sender(unbracketed(address));
    take_fields(text, event);
    if (!text.starts_with("H=")) return true;
    read_peer(text, event, [](std::string_view tail, Event& reading) {
      const bool has_size = ascii::contains(tail, " S=") || tail.starts_with("S=");  // which a Subject comes after
      take_fields(tail, reading);
      return has_size;
    });
  } else if (address == "blackhole" && text.starts_with('(')) {
    event.set(Kind::discarded, Abuse::spam);
    event.reason = text;
  } else {
    event.kind = flag == "==" ? Kind::deferred : flag == "**" ? Kind::bounced : Kind::delivered;
    if (flag == "*>") event.kind = Kind::routine;  // -N: a delivery that was only tried out
    // A local delivery names the user, and then the address.
    event.recipient = text.starts_with('<') ? unbracketed(take_until_unquoted(text, " ")) : address;
    if (event.kind != Kind::delivered) event.reason = text_after(text, ": ");
  }
  return true;
}

// NAME authenticator failed for PEER: 535 Incorrect authentication data (set_id=LOGIN)
bool read_failed_login(std::string_view text, Event& event) {
  // The reject log lists a message's headers, each with a space before or in its first word.
  const std::string_view name = take_while(text, [](char byte) { return byte != ' ' && byte != '\t'; });
  if (name.empty() || !take_prefix(text, " authenticator failed for ")) return false;
  event.kind = Kind::routine;
  read_peer(text, event, [](std::string_view tail, Event& reading) {
    const std::string_view reply = text_after(tail, ": ");  // after any fields
    if (!reply.starts_with("535 ")) return true;
    reading.set(Kind::offence, Abuse::failed_login);
    reading.account = text_after(reply, "(set_id=");
    if (reading.account.ends_with(')')) reading.account.remove_suffix(1);
    return true;
  });
  return true;
}

void read_text(std::string_view text, Event& event) {
  if (!event.queue_id.empty() && read_flagged(text, event)) return;
  if (text == "Completed" || text.starts_with("Completed ")) {
    event.kind = Kind::removed;
  } else if (starts_with_any(text, {"H=", "F=", "U=", "rejected "})) {
    read_fields_and_verdict(text, event);
  } else if (take_prefix(text, "SMTP ")) {
    read_protocol_line(text, event);
  } else if (take_prefix(text, "SA: Action: ")) {
    read_sa_exim(text, event);
  } else if (take_prefix(text, "no MAIL in SMTP connection from ")) {
    event.set(Kind::offence, Abuse::protocol_abuse);
    read_peer(text, event, any_tail);
  } else if (text.starts_with("VRFY failed for ")) {
    event.set(Kind::offence, Abuse::harvesting);
    read_peer_after(" H=", text, event);
  } else if (take_prefix(text, "too many recipients: ")) {
    // If only the excess is refused, and only for now, an honest sender sends it again.
    event.set(Kind::refused, text.starts_with("message rejected") ? Abuse::rate_limit : Abuse::none);
    read_peer_after(" H=", text, event);
  } else if (take_prefix(text, "refused connection from ")) {
    event.set(Kind::refused, Abuse::rejected_client);
    read_peer(text, event, any_tail);
  } else if (take_prefix(text, "Connection from ")) {
    // The daemon has only the address, and writes it with or without brackets.
    event.client = text.starts_with('[') ? take_address(text).value_or("") : ascii::take_word(text);
    event.set(Kind::refused,
              text.ends_with("too many connections from that IP address") ? Abuse::rate_limit : Abuse::none);
  } else if (!read_failed_login(text, event) &&
             (!event.queue_id.empty() ||
              starts_with_any(text, {"Start queue run", "End queue run", "exim ", "TLS error ", "no host name found ",
                                     "no IP address found ", "unexpected disconnection ", "pid ", "cwd="}))) {
    event.kind = Kind::routine;
  }
}

}  // namespace
}  // namespace exim

void read_exim(std::string_view message, Event& event) {
  // By way of syslog, Exim's own time may come again. Then a process id may follow, and the number of a line's piece.
  if (take_timestamp(message)) message = ascii::trim_start(message);
  bool is_cut = ascii::contains(message, "log string overflowed log buffer");
  for (int prefix = 0; prefix < 2 && has_shape(message, "[9"); ++prefix) {
    const std::string_view word = ascii::take_word(message);
    if (word.find_first_of("/\\") == std::string_view::npos) continue;
    // [1/3] was cut for its length, and [1\3] at a line end. A later piece may start anywhere in the client's text.
    is_cut |= word.starts_with("[1/");
    if (!word.starts_with("[1/") && !word.starts_with("[1\\")) return event.set(Event::Kind::routine, Abuse::none);
    if (take_timestamp(message)) message = ascii::trim_start(message);
  }
  event.queue_id = exim_id_at(message);
  if (!event.queue_id.empty()) message.remove_prefix(event.queue_id.size() + 1);
  exim::read_text(message, event);
  // A long HELO or command pushes the true peer and verdict off the line.
  if (!is_cut) return;
  const bool is_in_doubt = event.client.empty() ? event.abuse != Abuse::none
                                                : contains_any(message.substr(0, place_in(message, event.client)),
                                                               {"(", "\"", "<", "VRFY "});
  if (is_in_doubt) event.doubt_all();
}

}  // namespace kleene::logs
