// Decodes a stored file of large gzip members or zstd frames on many threads.
//
// The guesses of look_ahead.h are whole frames, which the reader must first have in its window. That is too late for
// the second frame, and too much for a large one. A stored file can be read in several places at once. So here a scout
// finds where frames seem to start, and the pool gives each a head start: it decodes the frame until the reader arrives
// or the pool's memory is used up. The reader takes that text, and goes on with the same decoder. As with any guess, it
// does so only if it arrives at exactly that place, between frames.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "io/archive.h"
#include "io/byte_stream.h"

namespace kleene::io {

class DecodingPool;

// In bytes. Only tests change them.
struct LargeFrameSizes {
  std::uint64_t least_file = 8 << 20;
  std::size_t sample = 256 << 10;          // of text, by which the size of all is estimated
  std::uint64_t least_distance = 1 << 20;  // in the file, between head starts
  std::size_t block = 4 << 20;             // in which text is held
};

// Gives what decompress() would. Null if that suits the file better: if it is in another format, or seems to have one
// frame, or small ones. The pool must outlive the stream.
std::unique_ptr<ByteStream> decompress_large_frames(const StoredFile& file, DecodingPool& pool,
                                                    const LargeFrameSizes& sizes = {});

}  // namespace kleene::io
