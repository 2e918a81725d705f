// Where messages end, and how a Maildir is read while it changes. The formats are as in RFC 4155 and mmdf(5).
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "base/ascii.h"
#include "mail/date.h"
#include "mail/file_formats.h"
#include "mail/mail_reader.h"
#include "mail/mbox.h"
#include "records/message_boundaries.h"
#include "support/scratch_directory.h"

namespace kleene::mail {
namespace {

using Texts = std::vector<std::string>;

constexpr std::string_view a_postmark = "From a@example.org Mon Mar  4 09:15:00 2024\n";

// Takes the ends out after each line or only at the end, which must make no difference.
Texts entries_in(std::string_view text, bool by_lines) {
  records::MessageBoundaries boundaries;
  Texts entries;
  std::uint64_t start = 0;
  const auto collect = [&] {
    while (const std::optional<std::uint64_t> end = boundaries.next_end()) {
      entries.emplace_back(text.substr(start, *end - start));
      start = *end;
    }
  };
  for (std::string_view rest = text; !rest.empty(); collect()) {
    boundaries.add(by_lines ? ascii::take_line(rest) : std::exchange(rest, {}));
  }
  boundaries.finish();
  collect();
  return entries;
}

void expect_entries(const Texts& entries) {
  std::string text;
  for (const std::string& entry : entries) text += entry;
  EXPECT_EQ(entries_in(text, true), entries);
  EXPECT_EQ(entries_in(text, false), entries);
}

std::string with_length(const std::string& body, std::size_t length) {
  return "Content-Length: " + std::to_string(length) + "\nSubject: s\n\n" + body;
}

std::string entry_for(const std::string& message) { return std::string(a_postmark) + message + "\n"; }

TEST(Boundaries, APostmarkThatNoPersonWouldWriteNeedsOnlyAHeader) {
  for (const std::string line : {"From - \n", "From \r\n", "From MAILER-DAEMON\n", "From a@b 2024-03-04 09:15:00\n"}) {
    expect_entries({line + "Subject: one\n\nx\n", line + "Subject: two\n\ny\n\nFrom \nAlice\nFrom b@x\nTo: c\n"});
  }
}

TEST(Boundaries, EarlierPostmarksStandForAHeader) {
  const std::string postmark(a_postmark);
  const std::string forwarded = ">From b Mon Mar  4 09:14:00 2024 remote from uunet\nSubject: s\n\nx\n";
  expect_entries(
      {postmark + forwarded, postmark + forwarded, "From - \n" + forwarded + "\n", "From uucp\n" + forwarded});
  expect_entries({postmark + "Subject: s\n\nFrom Alice\n>From Bob\n"});
}

TEST(Boundaries, APostmarkMayFollowDebris) {
  const std::string entry = entry_for("Subject: s\n\nx");
  for (const std::string& debris : {std::string(1, '\0'), std::string(5000, '\0'), std::string("\xEF\xBB\xBF")}) {
    expect_entries({debris + entry, debris + entry, "cut sho" + debris + entry, "From a@ex" + debris + entry + debris});
    expect_entries({entry + debris + "From here on, it is text.\nNote: x\n"});

    const std::string message = "Subject: s\n\nx" + debris + entry + debris + '>' + entry;
    std::string stored;
    append_mbox_entry(stored, message, 0);
    expect_entries({stored});
    EXPECT_EQ(message_of_entry(stored), message);
  }
}

TEST(Boundaries, ARightLengthKeepsAQuotedMailboxWhole) {
  const std::string bodies[] = {"",
                                "x\n",
                                "x\n\n",
                                ">From y\n",
                                "\n" + entry_for("Subject: quoted\n\nz\n"),
                                entry_for(with_length("inner\n", 6))};
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    Texts entries;
    for (auto count = 1 + random() % 4; count > 0; --count) {
      const std::string body = bodies[random() % 6] + bodies[random() % 6];
      const std::string message = with_length(body, body.size());
      entries.push_back(entry_for(message));
      ASSERT_EQ(message_of_entry(entries.back()), message);
    }
    expect_entries(entries);
  }
}

TEST(Boundaries, AWrongLengthIsIgnored) {
  for (const std::size_t length : {0UL, 3UL, 20UL, 60UL, 5000UL, SIZE_MAX}) {
    expect_entries({entry_for(with_length("some text\n", length)), entry_for("Subject: two\n\nx\n"),
                    entry_for(with_length("some text\n", length))});
  }
  EXPECT_EQ(message_of_entry(entry_for(with_length(">From x\n", 7))), with_length("From x\n", 7));
}

TEST(Boundaries, MmdfIsCutAtItsDelimitersAlone) {
  const std::string message = "Subject: s\n\n>From x\n\n" + std::string(a_postmark) + "Subject: quoted\n";
  const std::string plain = "\1\1\1\1\n" + message + "\1\1\1\1\n";
  const std::string with_postmark = "\1\1\1\1\n" + entry_for(message) + "\1\1\1\1\n\n";
  expect_entries({"\n" + plain, with_postmark, plain});
  EXPECT_EQ(message_of_entry(plain), message);
  EXPECT_EQ(message_of_entry(with_postmark), message);
  expect_entries({entry_for("Subject: an mbox\n\n\1\1\1\1\nSubject: not MMDF\n")});
}

TEST(Emlx, GivesTheMessageAlone) {
  const std::string list = "<?xml version=\"1.0\"?>\n<plist/>\n";
  const auto message_in = [](const std::string& file, bool is_named) {
    return std::string(unwrap_emlx(file, is_named).value_or(AppleMessage{"none"}).bytes);
  };
  EXPECT_EQ(message_in("8         \nA: 1\n\nx\n" + list, false), "A: 1\n\nx\n");
  EXPECT_EQ(message_in("8\r\nA: 1\r\n\r\nx\r\n" + list, false), "A: 1\r\n\r\nx\r\n");
  EXPECT_EQ(message_in("8\nA: 1\n\nx\n", true), "A: 1\n\nx\n");
  EXPECT_EQ(message_in("8\nA: 1\n\nx\n", false), "none");
  EXPECT_TRUE(unwrap_emlx("80\nA: 1\n\nx\n", true).value_or(AppleMessage()).is_cut_short);
}

TEST(Dates, AreReadHoweverTheyAreWritten) {
  constexpr std::int64_t moment = 1772530215;  // date -u -d '2026-03-03 09:30:15' +%s
  for (const char* text : {"Tue, 3 Mar 2026 10:30:15 +0100",
                           "Tue, 3 Mar 2026 10:30:15+0100",
                           "Tue,03 Mar 2026 04:30:15-0500",
                           "3 Mar 2026 09:30:15GMT",
                           "3 Mar 2026 10:30:15 +01:00",
                           "3 Mar 2026 10:30:15 GMT+0100 (CET)",
                           "3 Mar 2026 10:30:15 UTC+1",
                           "3 Mar 2026 15:00:15 +530",
                           "3 Mar 26 04:30:15 EST",
                           "3 Mar 126 10:30:15 CET",
                           "Tuesday, March 3rd, 2026 9:30:15 PM +1200",
                           "3 Mar 2026 12:30:15 a.m. -0900",
                           "Tue Mar  3 09:30:15 2026",
                           "Tue Mar  3 04:30:15 -0500 2026",
                           "03-Mar-2026 10:30:15 +0100",
                           "2026-03-03T10:30:15.250+01:00",
                           "2026-03-03T09:30:15Z",
                           "03.03.2026 10:30:15 +0100",
                           "3 Mar 2026 10.30.15 +0100",
                           "3/3/2026 9:30:15",
                           "Tue, 3 (day 62) Mar\n 2026 09 : 30 : 15 -0000",
                           "3 Mar 2026 09:30:15 +9999"}) {
    EXPECT_EQ(parse_date(text), moment) << text;
  }
  EXPECT_EQ(parse_date("3 Mar 2026 10:30+0100"), moment - 15);
  EXPECT_EQ(parse_date("2 Jan 1970"), 86400);
  for (const char* text : {"", "30 Feb 2026 10:00", "3 Mar 2026 25:00", "Mar 2026", "3 Mar 0102 10:30", "10:30"}) {
    EXPECT_EQ(parse_date(text), std::nullopt) << text;
  }
}

// A reader marks a message as seen after each possible number of steps of the scan, and flags it later on.
TEST(Maildir, AMessageThatMovesIsReadOnce) {
  for (std::size_t steps = 0; steps <= 4; ++steps) {
    const test::ScratchDirectory scratch;
    for (const std::string name : {"cur/1:2,", "cur/2:2,", "new/3", "new/4"})
      test::write_file("box/" + name, name.substr(4, 1));
    const std::filesystem::path box = "box";
    MailReader reader({box.string()});
    std::vector<StoredMessage> listed;
    const auto list_up_to = [&](std::size_t count) {
      for (std::optional<StoredMessage> next; listed.size() < count && (next = reader.next());) listed.push_back(*next);
    };
    list_up_to(steps);
    std::filesystem::rename(box / "new/4", box / "cur/4:2,S");
    std::filesystem::rename(box / "cur/2:2,", box / "cur/2:2,S");
    list_up_to(SIZE_MAX);
    std::filesystem::rename(box / "cur/4:2,S", box / "cur/4:2,FS");
    std::string contents;
    for (StoredMessage& stored : listed) {
      stored.load();
      contents += stored.bytes;
    }
    std::ranges::sort(contents);
    EXPECT_EQ(contents, "1234") << steps;
  }
}

}  // namespace
}  // namespace kleene::mail
