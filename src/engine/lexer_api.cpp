// The public face of the lexer.
#include <functional>

#include "engine/lexer_scanner.h"
#include "engine/lexer_spec.h"
#include "kleene/lexer.h"

namespace kleene {

Lexer::Lexer(std::string_view spec)
    : compiled_(std::make_shared<const engine::Lexer>(engine::read_lexer_spec(spec, ""))) {}

std::string_view Lexer::rule_name(std::uint32_t rule) const {
  return rule < compiled_->rules().size() ? compiled_->rules()[rule].name : std::string_view();
}

const std::vector<Error>& Lexer::warnings() const { return compiled_->warnings(); }

void Lexer::tokenize(std::string_view text, const Sink& sink) const {
  const auto read = [&](std::span<char> buffer) {
    const std::size_t size = text.copy(buffer.data(), buffer.size());
    text.remove_prefix(size);
    return size;
  };
  tokenize(read, sink, SIZE_MAX);
}

void Lexer::tokenize(const Reader& reader, const Sink& sink, std::size_t max_token) const {
  engine::Scanner scanner(*compiled_, std::cref(reader), max_token);
  for (auto tokens = scanner.next(); !tokens.empty(); tokens = scanner.next()) {
    for (const Token& token : tokens) {
      if (!sink(token)) return;
    }
  }
}

}  // namespace kleene
