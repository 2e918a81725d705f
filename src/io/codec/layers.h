// Files that were compressed more than once, as a careless rotation of logs leaves them.
#pragma once

#include <cstddef>
#include <memory>

#include "io/peek_stream.h"

namespace kleene::io {

class DecodingPool;

inline constexpr std::size_t max_compression_layers = 8;

// `text` has been decompressed once. While it starts with a magic number, this replaces it by what it holds; true if it
// did. A live stream is waited for only while it has sent a part of a magic number. Past the limit, reading `text`
// throws Error.
bool decompress_inner_layers(std::unique_ptr<PeekStream>& text, DecodingPool* pool = nullptr);

}  // namespace kleene::io
