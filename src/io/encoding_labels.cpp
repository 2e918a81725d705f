// The labels of the WHATWG Encoding Standard, and the iconv name of what each means there.

#include <iconv.h>

#include <cstdint>

#include "base/ascii.h"
#include "io/text_file.h"
#include "io/transcode.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

// Labels are compared without their punctuation. Those that iconv already reads as the standard does are left out.
constexpr std::string_view encoding_labels = R"(UTF-8 utf8 unicode11utf8 unicode20utf8 xunicode20utf8 utf8bom utf8sig
UTF-16LE utf16 utf16le unicode unicodefeff ucs2 csunicode iso10646ucs2
UTF-16BE utf16be unicodefffe
UTF-32LE utf32 utf32le
UTF-32BE utf32be
CP1250 windows1250 xcp1250
CP1251 windows1251 xcp1251
CP1252 windows1252 xcp1252 ascii usascii ansix341968 latin1 l1 iso88591 iso885911987 isoir100 csisolatin1 cp819 ibm819
CP1253 windows1253 xcp1253
CP1254 windows1254 xcp1254 latin5 l5 iso88599 iso885991989 isoir148 csisolatin5
CP1255 windows1255 xcp1255
CP1256 windows1256 xcp1256
CP1257 windows1257 xcp1257
CP1258 windows1258 xcp1258
CP874 windows874 dos874 tis620 iso885911
ISO-8859-6 iso88596e iso88596i csiso88596e csiso88596i
ISO-8859-7 suneugreek
ISO-8859-8 iso88598e iso88598i csiso88598e csiso88598i visual logical
ISO-8859-15 l9 latin9 csisolatin9
KOI8-R koi koi8 koi8r
KOI8-RU koi8u koi8ru
MACINTOSH xmacroman macroman
MAC-CYRILLIC xmaccyrillic xmacukrainian
GB18030 gbk xgbk gb2312 gb231280 csgb2312 chinese isoir58 csiso58gb231280
BIG5-HKSCS big5 big5hkscs cnbig5 csbig5 xxbig5
EUC-JP-MS eucjp xeucjp cseucpkdfmtjapanese
CP932 shiftjis sjis xsjis csshiftjis ms932 mskanji windows31j
CP949 euckr cseuckr korean windows949 ksc5601 ksc56011987 ksc56011989 csksc56011987 isoir149
)";

bool iconv_knows(const std::string& name) {
  if (name.empty() || name.find_first_of(std::string_view("/,\0", 3)) != std::string::npos) return false;
  iconv_t converter = ::iconv_open("UTF-8", name.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return false;
  ::iconv_close(converter);
  return true;
}

}  // namespace

Encoding find_encoding(std::string_view label) {
  std::string key;
  for (const char byte : label) {
    if (!ascii::is_one_of(byte, "-_.: \t")) key.push_back(ascii::to_lower(byte));
  }
  Encoding encoding{std::string(label)};
  for (const std::string_view line : split_lines(encoding_labels)) {
    if ((std::string(line) + ' ').find(' ' + key + ' ') != std::string::npos) {
      encoding.name = line.substr(0, line.find(' '));
    }
  }
  if (!encoding.is_utf8() && !iconv_knows(encoding.name)) {
    throw Error(Error::Kind::usage, std::string("unknown encoding '")
                                        .append(label)
                                        .append("'; some are utf-16le, latin1, windows-1251, gbk and shift_jis, and "
                                                "'iconv -l' lists the rest"));
  }
  return encoding;
}

}  // namespace kleene::io
