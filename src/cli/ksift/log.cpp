// `ksift log` reports on a mail server's logs.

#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/ascii.h"
#include "base/safe_text.h"
#include "cli/command_line.h"
#include "cli/ksift/commands.h"
#include "cli/ksift/log_report.h"
#include "cli/messages.h"
#include "cli/time_flags.h"
#include "io/file.h"
#include "io/text_file.h"
#include "logs/read_traffic.h"
#include "logs/rotation.h"
#include "platform/terminal_size.h"

namespace kleene::cli::ksift {
namespace {

struct LogSettings {
  logs::TrafficQuery query;
  std::vector<logs::IpNetwork> trusted;
  std::optional<logs::TimeUnit> unit;
  std::optional<std::size_t> top;
  std::optional<std::uint64_t> offenders;
  bool json = false;
  bool events = false;
};

// Networks parted by commas or white space, as in Postfix's mynetworks, where a path names a file of more.
void add_trusted(std::string_view list, const std::string& origin, bool may_name_files,
                 std::vector<logs::IpNetwork>& trusted) {
  for (const std::string_view whole_line : io::split_lines(list)) {
    std::string line(whole_line.substr(0, whole_line.find('#')));
    std::ranges::replace(line, ',', ' ');
    for (std::string_view rest = ascii::trim(line); !rest.empty();) {
      const std::string word(ascii::take_word(rest));
      try {
        trusted.push_back(logs::IpNetwork::parse(word));
      } catch (const Error& error) {
        if (!may_name_files || !io::status_of(word.c_str()))
          throw Error(Error::Kind::usage, origin + ": " + error.what());
        add_trusted(io::read_text_file(word), word, false, trusted);
      }
    }
  }
}

constexpr Flag<LogSettings> log_flags[] = {
    {"--since=DATE", "Count only from DATE on: 2026-03-03, 'Mar 3 14:30', yesterday, '2 hours ago'",
     [](LogSettings& s, const Value& v) { set_since(s.query.times, v); }},
    {"--until=DATE", "Count only before DATE", [](LogSettings& s, const Value& v) { set_until(s.query.times, v); }},
    {"--trusted=NETWORKS", "Never list these as abusive: networks parted by commas, or a file of them",
     [](LogSettings& s, const Value& v) { add_trusted(v.text, v.flag, true, s.trusted); }},
    {"--top=NUM", "Show so many in each list (default: 5, or as many as fit the terminal)",
     [](LogSettings& s, const Value& v) { s.top = v.number(1, UINT32_MAX); }},
    {"--by=hour|day", "Give each hour or day a line of the chart, with its counts",
     [](LogSettings& s, const Value& v) { s.unit = static_cast<logs::TimeUnit>(v.choice()); }},
    {"--json", "Print the report as a JSON object", [](LogSettings& s, const Value&) { s.json = true; }},
    {"--offenders=NUM", "Print only the addresses of the clients with at least NUM abusive events, the worst first",
     [](LogSettings& s, const Value& v) { s.offenders = v.number(1); }},
    {"--events", "Print each event as a JSON line", [](LogSettings& s, const Value&) { s.events = true; }},
    {"-j, --threads=NUM", "Use this many threads (default: one for each core)",
     [](LogSettings& s, const Value& v) { s.query.input.threads = static_cast<unsigned>(v.number(0, 1024)); }},
};

void refuse_log_conflicts(const LogSettings& settings) {
  const auto refuse_if = [](bool clashes, const char* why) {
    if (clashes) throw Error(Error::Kind::usage, why);
  };
  refuse_if(settings.offenders && (settings.json || settings.events), "choose one of --offenders, --json and --events");
  refuse_if((settings.offenders || settings.events) && (settings.top || settings.unit),
            "--top and --by shape the report, which --offenders and --events do not print");
  refuse_if(settings.events && !settings.trusted.empty(), "--trusted cannot be used with --events: it prints them all");
}

void choose_logs(const CommandLine& line, search::InputOptions& input) {
  std::vector<std::string> paths(line.operands().begin(), line.operands().end());
  if (paths.empty() && isatty(STDIN_FILENO) != 0) throw Error(Error::Kind::usage, "no log was named");
  if (paths.empty()) paths.emplace_back("-");
  logs::sort_oldest_first(paths);
  for (std::string& path : paths) {
    const std::optional<io::FileStatus> status = io::status_of(path.c_str());
    // The files of a folder are not known yet, so their times must order them.
    if (status && status->kind == io::FileStatus::Kind::directory) input.sort = search::SortKey::modified;
    input.sources.push_back({std::move(path)});
  }
  input.decompress_walked = true;
  input.mapping = search::Mapping::never;  // a mapped log would count as memory in use
}

class LogSink final : public search::Sink {
 public:
  bool write(std::string_view bytes) override { return io::write_all(STDOUT_FILENO, bytes); }
  void report(const search::Problem& problem) override {
    complain(program_name, terminal_safe(problem.path) + ": " + problem.message);
  }
  [[nodiscard]] int descriptor() const override { return STDOUT_FILENO; }
};

std::string list_offenders(const logs::Traffic& traffic, const LogSettings& settings, std::uint64_t least) {
  std::string text;
  for (const logs::Offender& client : logs::abusive_clients(traffic, settings.trusted)) {
    if (client.abuse >= least) text.append(client.network.first.text()) += '\n';
  }
  return text;
}

std::string show_traffic(const logs::Traffic& traffic, const LogSettings& settings) {
  constexpr Instant longest_by_hour = 36 * one_hour;
  const std::size_t top = settings.top.value_or(5);
  const bool is_short =
      traffic.periods.empty() || traffic.periods.rbegin()->first - traffic.periods.begin()->first < longest_by_hour;
  const logs::TimeUnit unit = settings.unit.value_or(is_short ? logs::TimeUnit::hour : logs::TimeUnit::day);
  LogReport report{.traffic = traffic,
                   .unit = unit,
                   .lists_timeline = settings.unit.has_value(),
                   .timeline = logs::timeline(traffic, unit),
                   .clients = logs::abusive_clients(traffic, settings.trusted),
                   .networks = {},
                   .busiest = logs::busiest_clients(traffic, top),
                   .senders = traffic.senders.most_frequent(top),
                   .abusive_senders = traffic.abusive_senders.most_frequent(top),
                   .blocklists = traffic.blocklists.most_frequent(top),
                   .accounts = logs::report_accounts(traffic)};
  report.networks = logs::abusive_networks(report.clients);
  report.clients.resize(std::min(top, report.clients.size()));
  report.networks.resize(std::min(top, report.networks.size()));
  while (report.accounts.size() > top && !report.accounts.back().is_suspect()) report.accounts.pop_back();
  if (settings.json) return log_report_json(report);
  const std::optional<std::size_t> rows = platform::terminal_rows(STDOUT_FILENO);
  const bool fits_screen = rows && !settings.top && !settings.unit;
  return log_report_text(report, fits_screen ? *rows - 1 : SIZE_MAX);  // the last row is the prompt's
}

int run_log(const CommandLine& line) {
  LogSettings settings;
  line.apply(settings);
  refuse_log_conflicts(settings);
  refuse_empty_range(settings.query.times);
  choose_logs(line, settings.query.input);
  if (settings.events) {
    settings.query.on_event = [](const search::Input& input, const logs::LoggedEvent& event, io::OutputBuffer& out) {
      out.append(log_event_json(input.path, event));
    };
  }
  logs::Traffic traffic;
  LogSink sink;
  const bool has_failed = logs::read_traffic(settings.query, traffic, sink).errors > 0;
  if (settings.offenders) {
    write_stdout(list_offenders(traffic, settings, *settings.offenders));
    if (traffic.lines_ambiguous > 0) {
      complain(program_name, "warning: ambiguous lines, which name no client: " +
                                 std::to_string(traffic.lines_ambiguous) + " (--events marks them)");
    }
  } else if (!settings.events && (traffic.lines > 0 || !has_failed)) {
    write_stdout(show_traffic(traffic, settings));
  }
  return has_failed ? 2 : 0;
}

constexpr Section log_section("Options", log_flags);
constexpr const Section* log_sections[] = {&log_section};
constexpr Note log_notes[] = {
    {"Examples",
     "ksift log --since yesterday /var/log/mail.log*\n"
     "journalctl -u postfix@- -o json | ksift log --offenders 20 --trusted 10.0.0.0/8"},
    {"Exit status", "0, or 2 on trouble."},
};

}  // namespace

constinit const Command log_command{
    .name = "log",
    .summary = "report on a mail server's logs: traffic, abuse, and who sends it",
    .usage = "[OPTION]... [FILE]...",
    .description =
        "Reads the logs of Postfix, Exim, sendmail, Dovecot, amavis, rspamd and spamd, as syslog, journald or a "
        "container keeps them. Files may be compressed, and rotated ones are read oldest first. With no FILE, or -, "
        "standard input is read.",
    .sections = log_sections,
    .notes = log_notes,
    .run = run_log,
};

}  // namespace kleene::cli::ksift
