// Renders HTML as the text that a reader would see. Breaks fall where SpamAssassin puts them, since rules rely on that.
#pragma once

#include <string_view>

#include "mail/message.h"

namespace kleene::mail {

// `html` is UTF-8. Takes time linear in its size.
Text render_html(std::string_view html);

}  // namespace kleene::mail
