// What `find`, `score` and `sort` share: running over the mailboxes that were named, and reporting in order.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/command_line.h"
#include "mail/message.h"
#include "mail/scan.h"

namespace kleene::cli::ksift {

class Mailboxes {
 public:
  explicit Mailboxes(const CommandLine& line);

  // Each thread gets from `make_examiner()` a function of (stored, message, bytes) that gives a Result, where `bytes`
  // are the message's own, without an mbox's quoting. `commit` gets each (stored, result), in order.
  template <typename Result, typename MakeExaminer, typename Commit>
  void scan(MakeExaminer make_examiner, Commit commit) {
    using Examined = std::pair<Result, std::vector<std::string>>;
    const auto make_worker = [&make_examiner] {
      return [examine = make_examiner()](const mail::StoredMessage& stored) mutable {
        const std::string unquoted = stored.number > 0 ? mail::message_of_entry(stored.bytes) : std::string();
        const std::string_view bytes = stored.number > 0 ? unquoted : stored.bytes;
        mail::Message message(bytes);
        Examined examined{examine(stored, message, bytes), {}};
        examined.second = message.warnings();
        return examined;
      };
    };
    const auto report_and_commit = [&](const mail::StoredMessage& stored, Examined& examined) {
      report(stored, examined.second);
      if (stored.is_message()) commit(stored, examined.first);
    };
    mail::MailReader reader = open();
    mail::Scan<Examined, decltype(make_worker)>(reader, threads, make_worker, report_and_commit).run();
  }

  // To stdout, through a buffer unless that is a terminal.
  void print(std::string_view text);
  void flush();
  // For trouble that the run survives, but that makes its status 2.
  void fail(const mail::StoredMessage& stored, std::string_view cause);

  [[nodiscard]] const std::vector<std::string>& paths() const { return paths_; }
  [[nodiscard]] bool has_failed() const { return has_failed_; }
  [[nodiscard]] bool prints_to_terminal() const { return prints_to_terminal_; }

  unsigned threads = 0;

 private:
  [[nodiscard]] mail::MailReader open() const;
  void report(const mail::StoredMessage& stored, const std::vector<std::string>& warnings);
  void warn(const mail::StoredMessage& stored, std::string_view text);

  std::vector<std::string> paths_;
  std::string output_;
  bool prints_to_terminal_;
  bool has_failed_ = false;
};

extern const Section mailbox_section;

}  // namespace kleene::cli::ksift
