#include "io/codec/layers.h"

#include <span>
#include <string>
#include <utility>

#include "io/codec/compression.h"
#include "io/codec/decompress.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

// Some files decompress to themselves.
class TooManyLayers final : public ByteStream {
 public:
  std::size_t read(std::span<char> /*buffer*/) override {
    throw Error(Error::Kind::limit, "it is compressed over " + std::to_string(max_compression_layers) + " times");
  }
};

Compression sniff_layer(PeekStream& text) {
  constexpr std::size_t piece_size = 16 << 10;
  std::string_view head = text.peek(0);
  while (may_be_compressed(head)) {
    const std::size_t had = head.size();
    head = text.peek_once(piece_size);
    if (head.size() == had) break;
  }
  return sniff_compression(head);
}

}  // namespace

bool decompress_inner_layers(std::unique_ptr<PeekStream>& text, DecodingPool* pool) {
  for (std::size_t layers = 1;; ++layers) {
    const Compression format = sniff_layer(*text);
    if (format == Compression::none) return layers > 1;
    if (layers == max_compression_layers) {
      text = std::make_unique<PeekStream>(std::make_unique<TooManyLayers>());
    } else {
      text = std::make_unique<PeekStream>(decompress(format, std::move(text), pool));
    }
  }
}

}  // namespace kleene::io
