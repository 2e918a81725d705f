// The labels of the WHATWG Encoding Standard: the one table by which every command names an encoding.

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/ascii.h"
#include "io/encoding/text_decoder.h"
#include "io/transcode.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

// Each line has an encoding's name and then its labels, in lower case and without their punctuation. UTF-32, the labels
// that end in "bom" or "sig", and the numbers of the Asian code pages are additions to the standard.
constexpr std::string_view encoding_labels = R"(UTF-8 utf8 unicode11utf8 unicode20utf8 xunicode20utf8 utf8bom utf8sig
UTF-16LE utf16 utf16le unicode unicodefeff ucs2 csunicode iso10646ucs2
UTF-16BE utf16be unicodefffe
UTF-32LE utf32 utf32le
UTF-32BE utf32be
IBM866 866 cp866 csibm866 ibm866
ISO-8859-2 iso88592 iso885921987 isoir101 csisolatin2 l2 latin2
ISO-8859-3 iso88593 iso885931988 isoir109 csisolatin3 l3 latin3
ISO-8859-4 iso88594 iso885941988 isoir110 csisolatin4 l4 latin4
ISO-8859-5 iso88595 iso885951988 isoir144 csisolatincyrillic cyrillic
ISO-8859-6 iso88596 iso885961987 isoir127 csisolatinarabic arabic asmo708 ecma114
ISO-8859-6 iso88596e iso88596i csiso88596e csiso88596i
ISO-8859-7 iso88597 iso885971987 isoir126 csisolatingreek greek greek8 ecma118 elot928 suneugreek
ISO-8859-8 iso88598 iso885981988 isoir138 csisolatinhebrew hebrew iso88598e csiso88598e visual
ISO-8859-8-I iso88598i csiso88598i logical
ISO-8859-10 iso885910 isoir157 csisolatin6 l6 latin6
ISO-8859-13 iso885913
ISO-8859-14 iso885914
ISO-8859-15 iso885915 csisolatin9 l9 latin9
ISO-8859-16 iso885916
KOI8-R koi koi8 koi8r cskoi8r
KOI8-U koi8u koi8ru
macintosh macintosh csmacintosh mac macroman xmacroman
x-mac-cyrillic xmaccyrillic xmacukrainian
windows-874 windows874 cp874 dos874 tis620 iso885911
windows-1250 windows1250 cp1250 xcp1250
windows-1251 windows1251 cp1251 xcp1251
windows-1252 windows1252 cp1252 xcp1252 ascii usascii ansix341968 cp819 ibm819
windows-1252 iso88591 iso885911987 isoir100 csisolatin1 l1 latin1
windows-1253 windows1253 cp1253 xcp1253
windows-1254 windows1254 cp1254 xcp1254 iso88599 iso885991989 isoir148 csisolatin5 l5 latin5
windows-1255 windows1255 cp1255 xcp1255
windows-1256 windows1256 cp1256 xcp1256
windows-1257 windows1257 cp1257 xcp1257
windows-1258 windows1258 cp1258 xcp1258
GBK gbk xgbk cp936 gb2312 gb231280 csgb2312 chinese isoir58 csiso58gb231280
gb18030 gb18030
Big5 big5 big5hkscs cnbig5 csbig5 xxbig5
EUC-JP eucjp xeucjp cseucpkdfmtjapanese
ISO-2022-JP iso2022jp csiso2022jp
Shift_JIS shiftjis sjis xsjis csshiftjis cp932 ms932 mskanji windows31j
EUC-KR euckr cseuckr korean cp949 windows949 ksc5601 ksc56011987 ksc56011989 csksc56011987 isoir149
x-user-defined xuserdefined
)";

// What mail programs, Windows and Java write, where neither the standard nor iconv knows the label. "cpN" stands for
// any spelling of code page N, and a leading "x-" is left out.
constexpr std::string_view other_labels = R"(UTF-8 cp65001 utf8n utf8mb4
UTF-7 utf7 unicode11utf7 unicode20utf7 csunicode11utf7 cp65000
HZ-GB-2312 hzgb2312 hz hzgb cp52936
ISO-2022-JP iso2022jp1 iso2022jpms jis cp50220 cp50221 cp50222
ISO-2022-JP-3 iso2022jp2004
ISO-2022-KR cp50225
Shift_JIS sjiswin mssjis shiftjischarset
EUC-JP eucjpwin cp51932 cp20932
EUC-KR ksc56011992 ksx1001 ks5601 uhc cp51949
GBK euccn gb23121980 gb2312charset cp20936 cp51936
gb18030 gb180302000 gb180302005 gb180302022 cp54936
Big5 cp950 chinesebig5 chinesebig5charset big5tw big5eten ms950hkscs
EUC-TW euctw cns11643
KOI8-R cp20866 cp878
KOI8-U cp21866
windows-1252 cp20127 cp28591 88591 isolatin1 ansi ansicharset
ISO-8859-2 cp28592 88592 isolatin2
ISO-8859-5 cp28595 88595
ISO-8859-7 cp28597 88597
windows-1254 cp28599 88599
ISO-8859-15 cp28605 885915 latin0
macintosh cp10000
x-mac-cyrillic cp10007 maccyrillic
MAC-CENTRALEUROPE macce maccentraleurope maccentraleurroman maclatin2 cp10029
MAC-IS macicelandic maciceland cp10079
TCVN viettcvn viettcvn5712
ISO646-DE ia5german cp20106
ISO646-SE ia5swedish cp20107
ISO646-NO ia5norwegian cp20108
)";

std::string key_of(std::string_view label) {
  std::string key;
  for (const char byte : label) {
    if (!ascii::is_one_of(byte, "-_.:") && !ascii::is_space(byte)) key.push_back(ascii::to_lower(byte));
  }
  return key;
}

std::optional<Encoding> encoding_in(std::string_view table, std::string_view key) {
  while (!table.empty()) {
    std::string_view line = ascii::take_line(table);
    const std::string_view name = ascii::take_word(line);
    for (std::string_view word = ascii::take_word(line); !word.empty(); word = ascii::take_word(line)) {
      if (word == key) return Encoding{std::string(name)};
    }
  }
  return std::nullopt;
}

// The key as other_labels has it: "cp1251" for "X-Win-1251".
std::string loose_key_of(std::string_view label) {
  if (ascii::starts_with_caseless(label, "x-")) label.remove_prefix(2);
  std::string key = key_of(label);
  const std::size_t letters = ascii::run_length(key, ascii::is_letter);
  const bool has_number = letters < key.size() && key.find_first_not_of("0123456789", letters) == std::string::npos;
  if (has_number && ascii::is_among(key.substr(0, letters), {"windows", "win", "wincp", "ms", "mscp", "ibm", "dos"})) {
    key.replace(0, letters, "cp");
  }
  return key;
}

bool is_known_to_iconv(std::string_view name) { return make_iconv_decoder(std::string(name)) != nullptr; }

}  // namespace

std::optional<Encoding> standard_encoding(std::string_view label) {
  return encoding_in(encoding_labels, key_of(label));
}

std::optional<Encoding> known_encoding(std::string_view label) {
  if (std::optional<Encoding> standard = standard_encoding(label)) return standard;
  if (is_known_to_iconv(label)) return Encoding{std::string(label)};

  const std::string key = loose_key_of(label);
  if (std::optional<Encoding> standard = encoding_in(encoding_labels, key)) return standard;
  Encoding other = encoding_in(other_labels, key).value_or(Encoding{key});
  const bool is_built_in = other.is_utf8() || make_legacy_decoder(other.name) != nullptr;
  if (!is_built_in && !is_known_to_iconv(other.name)) return std::nullopt;
  return other;
}

Encoding find_encoding(std::string_view label) {
  if (std::optional<Encoding> known = known_encoding(label)) return std::move(*known);
  throw Error(Error::Kind::usage, "unknown encoding '" + std::string(label) +
                                      "'; some are utf-16le, latin1, windows-1251, gbk and shift_jis, and "
                                      "'iconv -l' lists the rest");
}

}  // namespace kleene::io
