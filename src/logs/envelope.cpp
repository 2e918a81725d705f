#include "logs/envelope.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>

#include "base/ascii.h"
#include "base/json_members.h"
#include "base/timestamp.h"
#include "base/utf8.h"
#include "logs/fields.h"

namespace kleene::logs {
namespace {

Server server_named(std::string_view program) {
  if (program.starts_with("postfix")) {
    // The SPF policy services log as postfix/policy-spf or the like.
    return program.ends_with("spf") || program.ends_with("policyd") ? Server::helper : Server::postfix;
  }
  const std::size_t slash = program.rfind('/');
  const std::string_view name = program.substr(slash + 1);
  // Postfix's programs are INSTANCE/DAEMON, where the administrator may choose any INSTANCE.
  if (slash != std::string_view::npos && program.front() != '/' &&
      ascii::is_among(name, {"smtpd", "smtp", "lmtp", "qmgr", "cleanup", "local", "virtual", "pipe", "pickup", "bounce",
                             "error", "discard", "postscreen", "dnsblog", "anvil", "scache", "master", "postsuper"})) {
    return Server::postfix;
  }
  if (name.starts_with("exim")) return Server::exim;
  if (name.starts_with("sm-") || ascii::contains(name, "sendmail")) return Server::sendmail;
  if (name.starts_with("dovecot") || name == "auth" || name.ends_with("-login")) return Server::dovecot;
  if (name.starts_with("amavis")) return Server::amavis;
  if (name.starts_with("rspamd")) return Server::rspamd;
  if (name == "spamd") return Server::spamd;
  if (ascii::is_among(name, {"docker", "dockerd", "containerd", "podman", "conmon"})) return Server::unnamed;
  const bool is_helper = ascii::contains(name, "milter") || name.starts_with("policyd") ||
                         ascii::is_among(name, {"opendkim", "opendmarc", "postgrey", "sqlgrey", "postsrsd", "clamd"});
  return is_helper ? Server::helper : Server::foreign;
}

constexpr auto name_bytes = [] {
  std::array<bool, 256> table{};
  for (std::size_t byte = 0; byte < table.size(); ++byte) {
    table[byte] = byte >= 0x80 || ascii::is_word(static_cast<char>(byte));
  }
  for (const char byte : std::string_view("./-@+,")) table[static_cast<unsigned char>(byte)] = true;
  return table;
}();

bool is_name_byte(char byte) { return name_bytes[static_cast<unsigned char>(byte)]; }

// Takes "[PID]:" or ":", and the space after it.
bool take_tag_end(std::string_view& text, bool& has_pid) {
  std::string_view rest = text;
  has_pid = ascii::take_prefix(rest, "[");
  if (has_pid && (take_while(rest, ascii::is_digit).empty() || !ascii::take_prefix(rest, "]"))) return false;
  if (!ascii::take_prefix(rest, ": ") && rest != ":") return false;
  text = rest == ":" ? std::string_view() : rest;
  return true;
}

// Takes RFC 5424's structured data: "-", or any number of [id name="value"].
void take_structured_data(std::string_view& text) {
  if (ascii::take_prefix(text, "-")) return;
  while (text.starts_with('[')) text.remove_prefix(std::min(find_unquoted(text, "]"), text.size() - 1) + 1);
}

class EnvelopeOpener {
 public:
  // The envelope's message is at first the whole line.
  EnvelopeOpener(Envelope& envelope, DecodedTexts& decoded) : decoded_(decoded), envelope_(envelope) {}

  void open() {
    constexpr int most_layers = 8;
    for (int layer = 0; layer < most_layers && !is_at_mail_program(); ++layer) {
      if (!take_layer()) break;
    }
    std::string_view& message = envelope_.message;
    message = ascii::trim_end(message);
    if (message.starts_with("[ID ")) message = text_after(message, "] ");  // Solaris: [ID 197553 mail.info]
    if (message.starts_with("message repeated ")) take_repeats();
  }

 private:
  [[nodiscard]] bool is_at_mail_program() const {
    return envelope_.server != Server::unnamed && envelope_.server != Server::foreign;
  }

  bool take_layer() {
    std::string_view& text = envelope_.message;
    if (text.empty()) return false;
    if (text.front() == '{') return take_json();
    if (text.front() == '<' && take_priority()) return true;
    if (take_timestamp(text)) {
      ascii::take_prefix(text, ":");
      text = ascii::trim_start(text);
      // What has a time of its own is another program's line, which the one outside only carried.
      envelope_.program = {};
      envelope_.server = Server::unnamed;
      take_header();
      return true;
    }
    return take_container_prefix() || take_header();
  }

  void set_program(std::string_view program) {
    envelope_.program = program;
    envelope_.server = program.empty() ? Server::unnamed : server_named(program);
  }

  std::string_view text_of(const JsonMembers& member) {
    return member.is_plain() ? member.raw_text() : std::string_view(decoded_.emplace_front(member.decoded()));
  }

  bool take_json() {
    bool has_message = false;
    std::string_view program;
    std::string_view command;
    std::string_view function;
    bool is_rspamds = false;
    for (JsonMembers member(envelope_.message); member.next();) {
      const std::string_view name = member.name();
      if (ascii::is_among(name, {"MESSAGE", "log", "message", "msg"})) {
        envelope_.message = ascii::trim_start(text_of(member));
        has_message = true;
      } else if (ascii::is_among(name, {"SYSLOG_IDENTIFIER", "program", "ident"})) {
        program = text_of(member);
      } else if (name == "function") {
        function = text_of(member);
      } else if (name == "worker_type") {
        is_rspamds = true;
      } else if (name == "_COMM") {
        command = text_of(member);
      } else if (ascii::is_among(name, {"_HOSTNAME", "host", "hostname"})) {
        envelope_.host = text_of(member);
      }
    }
    if (!has_message) return false;
    set_program(program.empty() ? command : program);
    // A process's name lacks Postfix's prefix, so only the message can tell.
    if (program.empty() && envelope_.server == Server::foreign) set_program({});
    if (is_rspamds) envelope_.server = function == "rspamd_task_write_log" ? Server::rspamd : Server::helper;
    return true;
  }

  // <22>, and then either an ordinary line or RFC 5424's: 1 TIME HOST PROGRAM PID MSGID DATA MESSAGE.
  bool take_priority() {
    std::string_view text = envelope_.message.substr(1);
    if (take_while(text, ascii::is_digit).empty() || !ascii::take_prefix(text, ">")) return false;
    if (ascii::take_prefix(text, "1 ")) {
      const auto take_value = [&text] {
        const std::string_view value = ascii::take_word(text);
        return value == "-" ? std::string_view() : value;
      };
      take_value();
      envelope_.host = take_value();
      set_program(take_value());
      take_value();
      take_value();
      take_structured_data(text);
      text = ascii::trim_start(text);
      ascii::take_prefix(text, utf8::byte_order_mark);
    }
    envelope_.message = text;
    return true;
  }

  // Compose's "mail-1  | ", Kubernetes's "stdout F " and "[pod/mail/postfix] ", or journald's "[  12.345678] ".
  bool take_container_prefix() {
    std::string_view text = envelope_.message;
    if (ascii::take_prefix(text, "[")) {
      text = ascii::trim_start(text);
      const std::string_view inside = take_while(text, is_name_byte);
      const bool is_uptime = has_shape(inside, "9") && std::ranges::count(inside, '.') == 1;
      if (!(is_uptime || inside.starts_with("pod/")) || !ascii::take_prefix(text, "] ")) return false;
      envelope_.message = text;
      return true;
    }
    const std::string_view name = take_while(text, is_name_byte);
    text = ascii::trim_start(text);
    const bool is_stream = name == "stdout" || name == "stderr";
    if (name.empty() || !(ascii::take_prefix(text, "| ") || (is_stream && ascii::take_prefix(text, "F "))))
      return false;
    envelope_.message = text;
    return true;
  }

  // HOST PROGRAM[PID]: and its variants: without a host or a pid, or after a facility or a time that we cannot read.
  // A message that has no header must not seem to have one, so only names may come before the colon, and few of them.
  bool take_header() {
    constexpr int most_words = 7;
    constexpr int most_plain_words = 2;
    std::string_view text = envelope_.message;
    if (!exim_id_at(text).empty()) return false;
    std::string_view host;
    int plain_words = 0;
    for (int words = 0; words < most_words; ++words) {
      const std::string_view start = text;
      if (ascii::take_prefix(text, "<")) {  // BSD's <mail.info>
        if (take_while(text, is_name_byte).empty() || !ascii::take_prefix(text, "> ")) return false;
        continue;
      }
      const std::string_view name = take_while(text, is_name_byte);
      if (name.empty()) return false;
      if (bool has_pid = false; take_tag_end(text, has_pid)) {
        // Exim's reject log lists a message's headers, some of them after a capital: "F From: TEXT".
        const bool is_mail_header = !has_pid && host.size() == 1 && ascii::is_one_of(host.front(), "PFTCBRSI");
        if (is_mail_header && server_named(name) == Server::foreign) return false;
        return accept_header({host, name, text, server_named(name)}, has_pid,
                             has_pid || (!host.empty() && plain_words <= 1));
      }
      take_while(text, [](char byte) { return byte == ':' || is_name_byte(byte); });  // a time, or an IPv6 address
      host = start.substr(0, start.size() - text.size());
      if (!text.starts_with(' ') || host.ends_with(':')) return false;
      if (host.size() != name.size() && !ascii::contains(host, "::") && std::ranges::count(host, ':') < 7) host = {};
      text = ascii::trim_start(text);
      if (std::ranges::none_of(name, ascii::is_digit) && ++plain_words > most_plain_words) return false;
    }
    return false;
  }

  // Many messages start with a word or two and a colon, so an unknown program needs a header of the `usual` form.
  bool accept_header(const Envelope& inner, bool has_pid, bool is_usual) {
    const bool is_nested = envelope_.server == Server::foreign;
    if (inner.server == Server::foreign && (is_nested || !is_usual)) return false;
    // Within another program's message, the words before a header could be that program's, and the header a user's.
    if (is_nested && !inner.host.empty()) return false;
    envelope_.server = inner.server;
    // Dovecot's own file has the name of its process here, which under syslog is a part of the message.
    if (inner.server == Server::dovecot && !has_pid && inner.host.empty()) return true;
    if (!inner.host.empty()) envelope_.host = inner.host;
    envelope_.program = inner.program;
    envelope_.message = inner.message;
    return true;
  }

  void take_repeats() {
    std::string_view text = text_after(envelope_.message, "repeated ");
    const std::uint64_t count = take_number(text);
    if (count == 0 || count > UINT32_MAX || !ascii::take_prefix(text, " times: [") || !text.ends_with(']')) return;
    envelope_.repeats = static_cast<std::uint32_t>(count);
    envelope_.message = ascii::trim_start(text.substr(0, text.size() - 1));
  }

  DecodedTexts& decoded_;
  Envelope& envelope_;
};

// A short cut for nearly all the lines of a Postfix log: "Mar  3 10:00:01 HOST postfix/NAME[PID]: ", perhaps without
// the time. It saves a fifth of the instructions of bench/logs.py's grouping.
bool open_usual_envelope(std::string_view text, Envelope& envelope) {
  constexpr std::size_t time_size = 16;
  constexpr std::string_view family = "postfix/";
  if (text.size() <= time_size || !ascii::is_letter(text[0])) return false;
  if (text[3] == ' ' && text[6] == ' ' && text[9] == ':' && text[12] == ':' && text[15] == ' ') {
    text.remove_prefix(time_size);
  }
  const std::string_view host = take_while(text, is_name_byte);
  if (host.empty() || !ascii::is_letter(host.front()) || text.size() <= 1 + family.size() || text[0] != ' ')
    return false;
  const std::string_view tag = text.substr(1);
  if (std::memcmp(tag.data(), family.data(), family.size()) != 0) return false;
  text = tag.substr(family.size());
  const std::string_view daemon = take_while(text, is_name_byte);
  // It may be a policy service, whose name ends with "spf" or "policyd".
  if (daemon.size() < 2 || daemon.back() == 'f' || daemon[daemon.size() - 2] == 'y') return false;
  if (bool has_pid = false; !take_tag_end(text, has_pid)) return false;
  // "[ID " and "message repeated" start more of an envelope.
  if (text.size() < 8 || text[0] == '[' || (text[0] == 'm' && text[7] == ' ')) return false;
  envelope.host = host;
  envelope.program = tag.substr(0, family.size() + daemon.size());
  envelope.message = ascii::trim_end(text);
  envelope.server = Server::postfix;
  return true;
}

// Flattened, so that the comparisons with short constants become a few instructions and not calls of memcmp.
[[gnu::flatten, gnu::noinline]] void open_any_envelope(Envelope& envelope, DecodedTexts& decoded) {
  EnvelopeOpener(envelope, decoded).open();
}

}  // namespace

[[gnu::flatten]] Envelope open_envelope(std::string_view line, DecodedTexts& decoded) {
  Envelope envelope{.message = line};
  if (!open_usual_envelope(line, envelope)) open_any_envelope(envelope, decoded);
  return envelope;
}

}  // namespace kleene::logs
