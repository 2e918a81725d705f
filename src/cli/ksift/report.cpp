#include "cli/ksift/report.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <optional>
#include <utility>

#include "cli/messages.h"

namespace kleene::cli::ksift {
namespace {

std::string format_time(std::time_t seconds, bool is_local) {
  std::tm time{};
  is_local ? localtime_r(&seconds, &time) : gmtime_r(&seconds, &time);
  std::array<char, 40> text{};
  return {text.data(), std::strftime(text.data(), text.size(), is_local ? "%04Y-%m-%d %R" : "%04Y-%m-%dT%TZ", &time)};
}

}  // namespace

std::string column(std::string_view text) {
  std::string safe = terminal_safe(text);
  std::ranges::replace(safe, '\t', ' ');
  return safe;
}

std::string summary_line(const mail::StoredMessage& stored, const mail::Message& message) {
  const std::optional<std::int64_t> date = message.date();
  return column(stored.place()) + '\t' + (date ? format_time(*date, true) : "-") + '\t' +
         column(message.decoded("From")) + '\t' + column(message.decoded("Subject")) + '\n';
}

std::string& add_key(std::string& json, std::string_view name) { return json.append(",\"").append(name).append("\":"); }

std::string close_json(std::string_view json) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string line;
  for (std::size_t at = json.find('\xC2'); at != std::string_view::npos; at = json.find('\xC2')) {
    const auto value = static_cast<unsigned char>(json[at + 1]);
    line += json.substr(0, value < 0xA0 ? at : at + 2);
    if (value < 0xA0) line.append("\\u00").append({digits[value / 16], digits[value % 16]});
    json.remove_prefix(at + 2);
  }
  line.append(json).append("}\n");
  return line;
}

std::string open_json(const mail::StoredMessage& stored, const mail::Message& message) {
  std::string json = "{\"path\":";
  append_json_string(json, stored.path);
  add_key(json, "number") += stored.number == 0 ? "null" : std::to_string(stored.number);
  const std::optional<std::int64_t> date = message.date();
  add_key(json, "date") += date ? '"' + format_time(*date, false) + '"' : "null";
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> headers{
      {{"from", "From"}, {"to", "To"}, {"subject", "Subject"}, {"message_id", "Message-ID"}}};
  for (const auto& [key, name] : headers) append_json_string(add_key(json, key), message.decoded(name));
  return json;
}

}  // namespace kleene::cli::ksift
