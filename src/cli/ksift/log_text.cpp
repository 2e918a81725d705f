// The report of `ksift log`, for people.

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/ascii.h"
#include "base/calendar.h"
#include "base/utf8.h"
#include "cli/ksift/log_report.h"
#include "cli/ksift/report.h"
#include "cli/text_width.h"

namespace kleene::cli::ksift {
namespace {

constexpr std::size_t screen_width = 80;
constexpr std::size_t panel_gap = 2;
constexpr std::size_t count_width = 9;

// How much room the report takes.
struct Layout {
  std::size_t list_length;
  std::size_t chart_height;
  bool lists_mail_received;  // as well as abuse
  bool has_blank_lines;
};

// From the roomiest to the tightest. The fifth fits a usual day's log in 24 lines.
constexpr std::array<Layout, 7> layouts{{{SIZE_MAX, 6, true, true},
                                         {3, 5, true, true},
                                         {SIZE_MAX, 5, false, true},
                                         {3, 4, false, true},
                                         {3, 4, false, false},
                                         {2, 4, false, false},
                                         {1, 3, false, false}}};

// A title and its rows. Two stand side by side.
using Panel = std::vector<std::string>;

std::string with_commas(std::uint64_t number) {
  std::string text = std::to_string(number);
  for (std::size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, 1, ',');
  return text;
}

std::string counted(std::uint64_t number, const std::string& noun) {
  return with_commas(number) + ' ' + noun + (number == 1 ? "" : "s");
}

std::string right_aligned(std::uint64_t number) {
  const std::string text = with_commas(number);
  return std::string(count_width - std::min(count_width - 1, text.size()), ' ') + text;
}

std::string row(std::uint64_t count, const std::string& label) { return right_aligned(count) + "  " + label; }

// A sender's text, made safe. If it is too long, its middle is left out, since an address's domain tells the most.
std::string shown_name(std::string_view name, std::size_t longest) {
  constexpr std::string_view mark = "...";
  std::string text = column(name);
  if (columns_of(text) <= longest) return text;
  std::size_t room = longest - mark.size();
  std::size_t head_end = 0;
  for (const std::size_t tail_room = room - longest / 3; room > tail_room;) {
    const utf8::Decoded next = utf8::decode(text, head_end);
    room -= columns_of(next.value);
    head_end += next.length;
  }
  std::size_t tail_begin = text.size();
  for (utf8::Decoded last = utf8::decode_before(text, tail_begin); columns_of(last.value) <= room;
       last = utf8::decode_before(text, tail_begin)) {
    room -= columns_of(last.value);
    tail_begin -= last.length;
  }
  return text.replace(head_end, tail_begin - head_end, mark);
}

std::size_t width_of(const Panel& panel) {
  std::size_t widest = 0;
  for (const std::string& line : panel) widest = std::max(widest, columns_of(line));
  return widest;
}

// Side by side if both fit, so that no client's address is cut short. A panel without rows is left out.
void append_panels(std::string& out, const Panel& left, const Panel& right) {
  const std::size_t left_width = width_of(left) + panel_gap;
  if (left.size() > 1 && right.size() > 1 && left_width + width_of(right) <= screen_width) {
    const std::size_t indent = std::clamp(screen_width / 2 + 1, left_width, screen_width - width_of(right));
    out += '\n';
    for (std::size_t at = 0; at < std::max(left.size(), right.size()); ++at) {
      const std::string first = at < left.size() ? left[at] : "";
      out += first;
      if (at < right.size()) out.append(indent - columns_of(first), ' ').append(right[at]);
      out += '\n';
    }
    return;
  }
  for (const Panel* panel : {&left, &right}) {
    if (panel->size() == 1) continue;
    out += '\n';
    for (const std::string& line : *panel) out.append(line) += '\n';
  }
}

// The label, and then the items parted by commas, on as many lines as they need.
void append_wrapped(std::string& out, std::string_view label, const std::vector<std::string>& items) {
  std::string line(label);
  for (const std::string& item : items) {
    if (&item != &items.front()) line += ',';
    if (columns_of(line) + item.size() + 2 > screen_width) {
      out.append(line) += '\n';
      line.assign(columns_of(label), ' ');
    }
    line.append(" ").append(item);
  }
  out.append(line) += '\n';
}

std::string heading(const logs::Traffic& traffic) {
  std::string text;
  if (traffic.first_time && traffic.last_time) {
    text = date_text(local_timestamp(*traffic.first_time), 5) + " to " +
           date_text(local_timestamp(*traffic.last_time), 5) + ": ";
  }
  text += counted(traffic.lines, "line") + ", " + with_commas(traffic.lines_not_understood) + " not understood";
  if (traffic.lines_ambiguous == 0) return text + '\n';
  const std::string doubts = with_commas(traffic.lines_ambiguous) + " ambiguous\n";
  return text + (text.size() + doubts.size() < screen_width ? ", " : ",\n") + doubts;
}

std::vector<std::string> mail_counts(const logs::Totals& totals) {
  const std::string tries =
      totals.deferrals > totals.deferred ? " (" + counted(totals.deferrals, "deferral") + ')' : "";
  std::vector<std::string> counts{with_commas(totals.received) + " received",
                                  with_commas(totals.delivered) + " delivered",
                                  with_commas(totals.deferred) + " deferred" + tries,
                                  with_commas(totals.bounced) + " bounced", with_commas(totals.refused) + " refused"};
  if (totals.forwarded > 0) counts.push_back(with_commas(totals.forwarded) + " forwarded");
  if (totals.expired > 0) counts.push_back(with_commas(totals.expired) + " expired");
  if (totals.discarded > 0) counts.push_back(with_commas(totals.discarded) + " discarded");
  if (totals.blocked > 0) counts.push_back(with_commas(totals.blocked) + " blocked by a filter");
  return counts;
}

std::vector<std::string> abuse_counts(const logs::AbuseCounts& by_kind) {
  std::vector<std::size_t> kinds;
  for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
    if (by_kind[kind] > 0) kinds.push_back(kind);
  }
  if (kinds.empty()) return {"none"};
  std::ranges::stable_sort(kinds, [&](std::size_t left, std::size_t right) { return by_kind[left] > by_kind[right]; });
  std::vector<std::string> counts(kinds.size());
  std::ranges::transform(kinds, counts.begin(), [&](std::size_t kind) {
    return with_commas(by_kind[kind]) + ' ' + std::string(logs::abuse_texts[kind].name);
  });
  return counts;
}

std::uint64_t tallest_of(std::span<const logs::TimeSlot> slots) {
  std::uint64_t tallest = 1;
  for (const logs::TimeSlot& slot : slots) tallest = std::max(tallest, slot.totals.received + slot.totals.abuse);
  return tallest;
}

// A line for each slot, with its counts.
void append_chart_of_rows(std::string& out, const LogReport& report) {
  constexpr std::uint64_t longest_bar = 42;
  const bool by_hour = report.unit == logs::TimeUnit::hour;
  const std::uint64_t tallest = tallest_of(report.timeline);
  const auto bar_length = [&](std::uint64_t count) {
    return count == 0 ? 0 : std::max<std::size_t>(1, static_cast<std::size_t>(count * longest_bar / tallest));
  };

  out += by_hour ? "\nHour            " : "\nDay       ";
  out += " received    abuse  (= received, # abuse)\n";
  for (const auto& [start, totals] : report.timeline) {
    out += date_text(start, by_hour ? 5 : 3) + right_aligned(totals.received) + right_aligned(totals.abuse);
    if (totals.received + totals.abuse > 0) out += "  ";
    out.append(bar_length(totals.received), '=').append(bar_length(totals.abuse), '#') += '\n';
  }
}

// The cell of a slot's column at that level, counted from 0 at the bottom. A dot stands for less than half a cell.
char chart_cell(const logs::Totals& totals, std::size_t level, std::size_t height, std::uint64_t tallest) {
  const auto cells = [&](std::uint64_t count) { return (2 * count * height + tallest) / (2 * tallest); };
  const std::uint64_t all = totals.received + totals.abuse;
  if (level < cells(totals.received)) return '=';
  if (level < cells(all)) return '#';
  return level == 0 && all > 0 ? '.' : ' ';
}

// A column for each of the latest slots that fit.
void append_chart_of_columns(std::string& out, const LogReport& report, std::size_t height) {
  constexpr std::size_t margin = count_width + 2;
  constexpr std::size_t room = screen_width - margin - 1;
  constexpr std::size_t widest_pitch = 6;
  const bool by_hour = report.unit == logs::TimeUnit::hour;
  const auto slots = std::span(report.timeline).last(std::min(room, report.timeline.size()));
  const std::size_t pitch = std::min(room / slots.size(), widest_pitch);
  const std::uint64_t tallest = tallest_of(slots);

  out += by_hour ? "\nBy hour, from " : "\nBy day, from ";
  out += date_text(slots.front().start, by_hour ? 5 : 3) + "  (= received, # abuse)\n";
  for (std::size_t level = height; level-- > 0;) {
    std::string line = (level + 1 == height ? right_aligned(tallest) : std::string(count_width, ' ')) + " |";
    for (const logs::TimeSlot& slot : slots) {
      line.append(std::max<std::size_t>(pitch - 1, 1), chart_cell(slot.totals, level, height, tallest));
      if (pitch > 1) line += ' ';
    }
    out.append(ascii::trim_end(line)) += '\n';
  }
  std::string axis;
  for (std::size_t index = 0; index < slots.size(); ++index) {
    const std::string start = date_text(slots[index].start, by_hour ? 4 : 3);
    const std::string label = start.substr(start.size() - (by_hour ? 2 : 5));  // 14, or 03-31
    const std::size_t place = margin + index * pitch;
    if (place <= axis.size() || place + label.size() > screen_width) continue;
    axis.resize(place, ' ');
    axis += label;
  }
  out.append(axis) += '\n';
}

void append_chart(std::string& out, const LogReport& report, const Layout& layout) {
  if (report.timeline.empty()) return;
  if (report.lists_timeline || report.timeline.size() <= layout.chart_height + 1) {
    append_chart_of_rows(out, report);
  } else {
    append_chart_of_columns(out, report, layout.chart_height);
  }
}

template <typename Item>
std::span<const Item> listed(const std::vector<Item>& items, const Layout& layout) {
  return std::span(items).first(std::min(items.size(), layout.list_length));
}

// Its names are cut to leave room for the panel `beside` it, unless little would be left of them.
Panel names_panel(const char* title, std::span<const search::Frequencies::Entry> entries, const Panel& beside) {
  constexpr std::size_t whole_line = screen_width - count_width - 2;
  constexpr std::size_t shortest = 30;
  const std::size_t taken = beside.size() > 1 ? width_of(beside) + panel_gap : 0;
  const std::size_t longest = taken + shortest <= whole_line ? whole_line - taken : whole_line;
  Panel panel{title};
  for (const auto& [name, count] : entries) panel.push_back(row(count, shown_name(name, longest)));
  return panel;
}

void append_abusers(std::string& out, const LogReport& report, const Layout& layout) {
  Panel clients{"Clients, by abuse"};
  for (const logs::Offender& client : listed(report.clients, layout)) {
    clients.push_back(row(client.abuse, client.network.first.text() + ' ' + std::string(name_of(client.commonest))));
  }
  Panel networks{"Networks, by abuse"};
  for (const logs::Offender& network : listed(report.networks, layout)) {
    networks.push_back(row(network.abuse, network.network.text() + ' ' + counted(network.clients, "client")));
  }
  if (report.clients.empty() && report.traffic.totals.abuse > 0) {
    out += "\nFor this abuse the log names no client, or only trusted ones.\n";
  }
  append_panels(out, clients, networks);
  const Panel blocklists = names_panel("Blocklists", listed(report.blocklists, layout), {});
  append_panels(out, names_panel("Senders, by abuse", listed(report.abusive_senders, layout), blocklists), blocklists);
}

void append_busiest(std::string& out, const LogReport& report, const Layout& layout) {
  Panel clients{"Clients, by mail received"};
  for (const auto& [address, received] : listed(report.busiest, layout))
    clients.push_back(row(received, address.text()));
  append_panels(out, names_panel("Senders, by mail received", listed(report.senders, layout), clients), clients);
}

void append_suspects(std::string& out, const std::vector<logs::AccountReport>& accounts) {
  if (accounts.empty()) return;
  if (!accounts.front().is_suspect()) {
    out += "\nNo account that logged in to send mail looks stolen.\n";
    return;
  }
  out += "\nAccounts that may be stolen, by recipients\n";
  for (const logs::AccountReport& account : accounts) {
    if (!account.is_suspect()) break;
    const logs::AccountRecord& record = *account.record;
    std::vector<std::string> signs;
    if (account.sends_much) signs.push_back(with_commas(account.busiest_day) + " in one day");
    if (account.bounces_much) signs.push_back(with_commas(record.bounced) + " bounced");
    if (account.sends_spam) signs.push_back(with_commas(record.spam) + " judged spam");
    if (account.roams) signs.push_back("from " + counted(record.networks.size(), "network"));
    constexpr std::size_t longest_name = 40;
    append_wrapped(out, row(record.recipients, shown_name(account.name, longest_name) + ':'), signs);
  }
}

std::string lay_out(const LogReport& report, const Layout& layout) {
  std::string out = heading(report.traffic) + '\n';
  append_wrapped(out, "Mail: ", mail_counts(report.traffic.totals));
  append_wrapped(out, "Abuse:", abuse_counts(report.traffic.abuse));
  append_chart(out, report, layout);
  append_abusers(out, report, layout);
  if (layout.lists_mail_received || report.clients.empty()) append_busiest(out, report, layout);
  append_suspects(out, report.accounts);
  if (!layout.has_blank_lines) {
    const auto doubled =
        std::unique(out.begin(), out.end(), [](char left, char right) { return left == '\n' && right == '\n'; });
    out.erase(doubled, out.end());
  }
  return out;
}

}  // namespace

std::string date_text(const Timestamp& stamp, int fields, char separator) {
  const std::array values{stamp.month, stamp.day, stamp.hour, stamp.minute, stamp.second};
  const std::array separators{'-', '-', separator, ':', ':'};
  std::string text = std::to_string(stamp.year);
  for (std::size_t at = 0; at + 1 < static_cast<std::size_t>(fields); ++at) {
    text += separators[at];
    text += static_cast<char>('0' + values[at] / 10);
    text += static_cast<char>('0' + values[at] % 10);
  }
  return text;
}

std::string log_report_text(const LogReport& report, std::size_t most_lines) {
  std::string text;
  for (const Layout& layout : layouts) {
    text = lay_out(report, layout);
    if (static_cast<std::size_t>(std::ranges::count(text, '\n')) <= most_lines) break;
  }
  return text;
}

}  // namespace kleene::cli::ksift
