// Tells tar files by their start, and zip files by the directory at their end. A zip file may have anything before its
// first member, such as the script that starts a jar.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "io/archive/stored_bytes.h"

namespace kleene::io {

bool is_tar_header(std::string_view head);

// Where the first member is, if the head shows a zip file: at the start, or on a line after a script.
std::optional<std::size_t> find_zip_start(std::string_view head);

// Whether a stream that starts so is worth copying, to look at its end. `size` is 0 if it is not known.
bool may_end_as_zip(std::string_view head, std::string_view name, std::uint64_t size);
// For a stream that was not copied. It gives the same bytes, and then throws Error if they ended as a zip file does.
std::unique_ptr<ByteStream> watch_for_zip_end(std::unique_ptr<ByteStream> source);

struct ZipEnd {
  std::uint64_t offset;  // just past the record that ends the directory, and before the file's comment
  bool is_empty;
  std::uint64_t begin;  // where the offsets of a zip64 file count from; libarchive finds that for others
};

std::optional<ZipEnd> find_zip_end(StoredBytes& bytes, std::uint64_t size);

}  // namespace kleene::io
