// Expected values follow RFC 2045 to 2047, RFC 2231, RFC 4155 and the charsets' own tables.
#include "mail/message.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <tuple>

#include "mail/date.h"
#include "mail/decode.h"
#include "mail/html.h"
#include "mail/mbox.h"
#include "mail/spam/stamp.h"

namespace kleene::mail {
namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;

std::string all_text(const std::string& bytes) {
  Message message(bytes);
  std::string text;
  for (Part& part : message.parts()) {
    if (part.is_text()) text += '[' + part.rendered().text + ']';
  }
  return text;
}

TEST(Decode, Headers) {
  const Pairs cases{
      {" =?ISO-8859-1?Q?caf=E9_noir?=\n", "café noir"},
      {"=?utf-8?B?0L/RgNC4?=\n =?utf-8?B?0LLQtdGC?=", "привет"},
      {"=?koi8-r?b?zcnS?= x", "мир x"},
      {"=?utf-8?B?YQ==?= =?utf-8?B?Yg==?= =? c", "ab =? c"},
      {"=?utf-8?Q?=C3?= =?UTF-8*fr?Q?=A9_?=x", "é x"},
      {"=?ISO-2022-JP?B?GyRCRnwbKEI=?= =?ISO-2022-JP?B?GyRCS1wbKEI=?=", "日本"},
      {"a\r\n\tb", "a b"},
      {"caf\xe9 \x93x\x94", "café “x”"},
      {"=?no-such?Q?plain?=", "plain"},
      {"=?utf-8?Q?a=0Ab?=", "a b"},
  };
  for (const auto& [raw, text] : cases) EXPECT_EQ(decode_header(raw), text);
}

TEST(Decode, TransferEncodings) {
  const std::vector<std::tuple<std::string, std::string, std::string>> cases{
      {"base64", "aGVs\nbG8=\n", "hello"},
      {" BASE64\n", "aGVsbG8", "hello"},
      {"base64", "aGk=\naGk=\n", "hihi"},
      {"base64", "aGVsbG8gaGVs!bG8gaGVsbG8g\n", "hello hello hello "},
      {"base64", "aGk=\n\n-- a list's footer\n", "hi\n-- a list's footer\n"},
      {"quoted-printable", "a=3Db=\nc= \r\nd \ne", "a=bcd\ne"},
      {"quoted-printable", "1 =zz 2 =4", "1 =zz 2 =4"},
      {"x-uuencode", "begin 644 a\n#0V%T\n`\nend\n", "Cat"},
      {"x-unknown", "a=3D", "a=3D"},
  };
  for (const auto& [encoding, raw, bytes] : cases) EXPECT_EQ(decode_transfer(raw, encoding), bytes) << raw;
  EXPECT_NE(decode_transfer("not base64 at all\n", "base64").find("not base64 at all"), std::string::npos);
}

TEST(Decode, Charsets) {
  const std::vector<std::tuple<std::string, std::string, std::string>> cases{
      {"windows-1251", "\xec\xe8\xf0", "мир"},
      {"ISO-2022-JP", "\x1b$BF|K\\\x1b(B", "日本"},
      {"gb2312", "\xd6\xd0\xff", "中\uFFFD"},
      {"shift_jis", "\x93\xfa~\\\x87\x40", "日~\\①"},
      {"ks_c_5601-1987", "\x8c\x63", "똠"},
      {"gb2312", "\x81\x40", "丂"},
      {"iso-8859-9", "\x80\xf0", "€ğ"},
      {"ISO_8859_2", "\xb1", "ą"},
      {"iso-2022-kr", "\x1b$)C\x0e\x30\x21\x0f", "가"},
      {"hz-gb-2312", "in GB.~{<:Ky2;S{#,~}~\n~{NpJ)l6HK!#~}Bye~~", "in GB.己所不欲，勿施於人。Bye~"},  // RFC 1843
      {"hz-gb-2312", "~{<:K\n~bob \xd6\xd0~", "己\uFFFD\n~bob 中~"},
      {"x-IA5-German", "Gr}~e", "Grüße"},
      {"", "\x1b$)C\x0e\x30\x21\x0f", "가"},
      {"utf-7", "caf+AOk-", "café"},
      {"utf-16", std::string("\xfe\xff\0h\0i", 6), "hi"},
      {"iso-8859-1", "é", "é"},
      {"gb2312", "\xd0\xbb\xd0\xbb", "谢谢"},  // these two are valid UTF-8 as well
      {"euc-kr", "\xc4\xa1\xc5\xb2", "치킨"},
      {"gb2312", "谢谢", "谢谢"},
      {"unicodeFFFE", std::string("\0h\0i", 4), "hi"},
      {"iso-10646-ucs-2", std::string("h\0i\0", 4), "hi"},
      {"utf-16", std::string("\0h\0i", 4), "hi"},
      {"utf-16", std::string("h\0i\0", 4), "hi"},
      {"unicode", "é", "é"},
      {"unicode-1-1-utf-7", "caf+AOk-", "café"},
      {"us-ascii", "\x1b$BF|K\\\x1b(B", "日本"},
      {"utf-8", "é\xe9", "éé"},
      {"x-martian", "\x80", "€"},
      {"utf-16", std::string("\xff\xfeh\0i\0", 6), "hi"},
  };
  for (const auto& [charset, bytes, text] : cases) EXPECT_EQ(to_utf8(bytes, charset), text) << charset;
}

TEST(Decode, ParametersAndDates) {
  EXPECT_EQ(decode_parameter("attachment; filename*0*=utf-8''r%C3%A9; filename*1=sum.pdf", "filename"), "résum.pdf");
  EXPECT_EQ(decode_parameter("a/b; name=\"=?utf-8?Q?=C3=A9?=\"", "name"), "é");
  EXPECT_EQ(parse_date(" Thu, 1 Jan 1970 02:00:10 +0100\n"), 3610);
  EXPECT_EQ(parse_date("soon"), std::nullopt);
}

TEST(Decode, FileNamesUseTheSameCharsets) {
  const Pairs cases{
      {"name*=ks_c_5601-1987''%8C%63.pdf", "똠.pdf"},
      {"NAME*=shift_jis'ja'%93%FA~%87%40", "日~①"},
      {"name*=iso-8859-1''%80%", "€%"},
      {"name=old; name*1*=%A9; x=\"; name*2=no\"; name*0*=\"utf-8''%C3\"", "é"},
      {R"(name*0="a;\""; name*1=%41)", "a;\"%41"},
      {"filename*=utf-8''other; name=mine", "mine"},
  };
  for (const auto& [raw, name] : cases) EXPECT_EQ(decode_parameter("a/b; " + raw, "name"), name);
  Message message(
      "Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain; charset=shift_jis\n\nx\n"
      "--b\nContent-Type: a/b; name=\"\x95\x5c.xls\"\n\nx\n--b--\n");
  EXPECT_EQ(message.parts().back().filename, "表.xls");
}

TEST(Decode, ADateKeepsItsTimeWhateverItsPunctuation) {
  constexpr std::int64_t half_past_nine = 1772530200;  // date -d 2026-03-03T09:30Z +%s
  for (const std::string date :
       {"3 Mar 2026 1030 +0100", "3 Mar 2026 103000 +01:00", "20260303T093000Z", "3 Mar 2026 10:30:00 0100",
        "3 Mar 2026 10:30 + 0100", "3 Mar 2026 10h30 +0100", "3 Mar 2026 09-30-00", "3 Mar 2026 3 PM +0530",
        "3 Mar 2026 (a (b) may) 9:30", "3 Mar 26 05:30 AST", "3 Mar 2026 04:30 Eastern Standard Time",
        "3 Mar 2026 02:30 Pacific Daylight Time", "3 Mar 2026 2026 9:30", "3 Mar 2026 9:30 2026", "3 Mar 2026 - 09:30",
        "3 Mar 2026 04:30 \u22120500", "=?utf-8?Q?3_Mar_2026_10:30_+0100?="}) {
    const std::string bytes = "Date: " + date + "\n\n";
    EXPECT_EQ(Message(bytes).date(), half_past_nine) << date;
  }
}

TEST(Html, Renders) {
  const Pairs cases{
      {"a<b>b</b>  c<br>d<p>e", "ab c\nd\n\ne"},
      {"v<!-- <p> -->ia<style>p{}</style><script>if (a<b) c</script>gra", "viagra"},
      {"&lt;&amp;&#233;&#x41;&eacute;&euro;&nbsp;&#146;&nope; 1 < 2", "<&éAé€ ’&nope; 1 < 2"},
      {"a\u00A0b&#160;c&#xA0; d&NonBreakingSpace;e&period;f?g&num=1", "a b c d e.f?g&num=1"},
      {"<td>a</td><td>b", " a  b"},
      {"<!-->a<!--->b<!--x--!>c<!-- y -->", "abc"},
      {"&copy2026&nbspa&notit;", "©2026 a¬it;"},
      {"<a title='>'>x</a><!-- open>y<b", "xy"},
  };
  for (const auto& [html, text] : cases) EXPECT_EQ(render_html(html).text, text);
  EXPECT_EQ(render_html("<base href=http://h.example/d/i.html><a HREF = \"p?a&amp;b\"><img src='/i'>").links,
            (std::vector<std::string>{"http://h.example/d/i.html", "http://h.example/d/p?a&b", "http://h.example/i"}));
}

TEST(Message, KeepsTheTextOfDamagedMail) {
  const std::string head = "Content-Type: multipart/mixed; boundary=\"b\"\n\n";
  const Pairs cases{
      {head + "hidden\n--b\n\none\n--b\nContent-Type: image/gif\n\nGIF\n--b--\nhidden\n", "[one]"},
      {head + "--b\n\nnever closed\n", "[never closed\n]"},
      {head + "no boundary\n", "[no boundary\n]"},
      {head + "--c\nContent-Transfer-Encoding: base64\n\naGk=\n--c--\n", "[hi]"},
      {head + "--x\n\nlost\n--b\n\ntwo\n--b--\n", "[two][--x\n\nlost\n]"},
      {head + "--b\nContent-Type: message/rfc822\n\nSubject: s\n\ninner\n--b--\n", "[inner]"},
      {"Content-Type: multipart/mixed;\r\n boundary=b\r\n\r\n--b\r\n\r\na\r\nb\r\n--b--\r\n", "[a\nb]"},
      {"Content-Type: text/html\n\n<meta charset=koi8-r>\xcd\xc9\xd2", "[мир]"},
      {"Content-Type: text/plain; charset='koi8-r'\n\n\xcd\xc9\xd2", "[мир]"},
      {"Content-Type: text/html\n\n<!" + std::string(2000, ' ') + "><meta charset=koi8-r><body>\xcd\xc9\xd2", "[мир]"},
      {"Content-Type: text/html\n\n<meta charset=utf-16>hi", "[hi]"},
      {"no header at all\n", "[no header at all\n]"},
      {"A: 1\nstray\nB: 2\n\nbody", "[body][stray\n]"},
      {"\xEF\xBB\xBF"
       "A: 1\r\rbody\r",
       "[body\n]"},
      {"", "[]"},
  };
  for (const auto& [bytes, text] : cases) EXPECT_EQ(all_text(bytes), text) << bytes;
}

class TrickleStream final : public io::ByteStream {
 public:
  TrickleStream(std::string_view bytes, std::size_t step) : rest_(bytes), step_(step) {}
  std::size_t read(std::span<char> buffer) override {
    const std::size_t size = rest_.copy(buffer.data(), std::min(step_, buffer.size()));
    rest_.remove_prefix(size);
    return size;
  }

 private:
  std::string_view rest_;
  std::size_t step_;
};

TEST(Mbox, SplitsAlikeAtAnyReadSize) {
  const std::vector<std::string> entries{
      "From a Mon Jan  1 00:00:00 2001\nA: 1\n\nhi\n\nFrom here on, unquoted\ntext\n" + std::string(1100, 'x') + "\n\n",
      "From b Mon Jan  1 00:00:00 2001\r\nA: 2\r\n\r\nno empty line follows\r\n",
      "From c Mon Jan  1 00:00:00 2001\nA: 3\n\n", "From -\nA: 4\n\nno last line feed"};
  const std::string mbox = "\n" + entries[0] + entries[1] + entries[2] + entries[3];
  ASSERT_EQ(mbox_start(mbox), 1);
  for (const std::size_t step : {7, 100, 1000, 100000}) {
    MboxSplitter splitter(std::make_unique<TrickleStream>(mbox, step), 1);
    for (const std::string& entry : entries) EXPECT_EQ(splitter.next(), entry) << step;
    EXPECT_EQ(splitter.next(), std::nullopt);
  }
}

TEST(Mbox, TellsPostmarksFromProse) {
  for (const std::string line : {"a@example.org Mon Mar  4 09:15:00 2024", "- Mon Mar 04 09:15:00 2024",
                                 "1792@xxx Mon Mar 04 09:15:00 +0000 2024", "???@??? Mon Mar 04 09:15 2024",
                                 "a at example.org  Mon Mar  4 09:15:00 2024", " Mon Mar  4 09:15:00 2024",
                                 "uucp Mon Mar  4 09:15:00 EST 2024 remote from b", "a Mon, 4 Mar 2024 09:15 +0100",
                                 "a 2024-03-04 09:15:00", "a@example.org 1709543700", "MAILER-DAEMON", "-", ""}) {
    const std::string entry = "From " + line + "\r\nSubject: a\r\n";
    EXPECT_EQ(mbox_start(entry), 0) << line;
    EXPECT_EQ(preamble_size(entry), line.size() + 7) << line;
  }
  for (const std::string line : {"page 2", "me to you", "1990 to 2024", "room 4 at 10:30", "Wikipedia:", "Russia,",
                                 "a@example.org on 4 March", "Mon 10:30 to 4 March 2024 we are shut.", ": a"}) {
    const std::string text = "From " + line + "\nNote: a\n";
    EXPECT_EQ(mbox_start(text), std::nullopt) << line;
    EXPECT_EQ(preamble_size(text), 0) << line;
  }
  EXPECT_EQ(mbox_start("From Alice\n\nHello\n"), std::nullopt);
}

TEST(Mbox, QuotingIsUndoneExactly) {
  const std::string message = "A: 1\n\nFrom a\n>From b\n>>From >From c\nx >From d\n";
  std::string entry;
  append_mbox_entry(entry, message, 0);
  EXPECT_EQ(entry,
            "From MAILER-DAEMON Thu Jan  1 00:00:00 1970\nA: 1\n\n>From a\n>>From b\n>>>From >From c\nx >From d\n\n");
  EXPECT_EQ(message_of_entry(entry), message);
}

TEST(Stamp, ChangesOnlyForgedNames) {
  const Pairs cases{
      {"From a\nA: 1\n\nX-Spam-Flag: NO\n", "From a\nN: 1\nA: 1\n\nX-Spam-Flag: NO\n"},
      {"From a b\nA: 1\n", "From a b\nN: 1\nA: 1\n"},
      {"x-spam-flag : NO\r\n\r\n", "N: 1\r\nx-spam-Prev-flag : NO\r\n\r\n"},
      {"A: 1\n\r\njunk\nX-Spam-Status: No\n a\n", "N: 1\nA: 1\n\r\njunk\nX-Spam-Prev-Status: No\n a\n"},
      {" tests=forged\nX-Spam-Flagged: 1", " tests=forged\nN: 1\nX-Spam-Flagged: 1"},
      {"", "N: 1\n"},
  };
  for (const auto& [message, stamped] : cases) {
    std::string joined;
    for (const std::string_view piece : spam::stamp(message, "N: 1\n")) joined += piece;
    EXPECT_EQ(joined, stamped);
  }
}

}  // namespace
}  // namespace kleene::mail
