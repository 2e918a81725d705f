// Undoes mail's encodings, with GMime and io's charsets. Bad input never fails: it gets the best reading there is.
#pragma once

#include <string>
#include <string_view>

namespace kleene::mail {

// The character that Windows-1252 gives a byte, which is also what HTML means by &#128; to &#159;.
char32_t from_windows_1252(unsigned char byte);

// Always valid UTF-8. Text that is UTF-8 already stays so whatever its label, unless it may be so by chance. Under an
// unknown or absent charset, each byte that is not UTF-8 is read as Windows-1252; under a known one, a byte that it
// forbids becomes U+FFFD. If the text was only guessed at, or much of it was lost so, `failed_charset` gets the label.
std::string to_utf8(std::string_view bytes, std::string_view charset, std::string* failed_charset = nullptr);
// Whether the bytes are ASCII that stands for itself: they hold no sequence that shifts to another character set.
bool is_plain_ascii(std::string_view bytes);
// Whether the bytes of a CRLF may be a part of some other character in it.
bool is_wide_charset(std::string_view charset);

// Undoes a Content-Transfer-Encoding. An unknown one changes nothing.
std::string decode_transfer(std::string_view body, std::string_view encoding);

// A header's value on one line, without the white space at its ends.
std::string unfold(std::string_view value);
// The same in UTF-8, with encoded words decoded. `charset` is a guess for bytes that are not plain ASCII.
std::string decode_header(std::string_view value, std::string_view charset = {}, std::string* failed_charset = nullptr);

// A parameter of a Content-Type or Content-Disposition value, decoded as RFC 2231 and RFC 2047 say; empty if absent.
// `name` is in lower case.
std::string decode_parameter(std::string_view value, const char* name, std::string_view charset = {},
                             std::string* failed_charset = nullptr);

}  // namespace kleene::mail
