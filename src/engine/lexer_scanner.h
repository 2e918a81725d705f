// Cuts a stream of UTF-8 into a Lexer's tokens. The time is linear in the input, and the memory is bounded by how far
// it must read to end one token.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "engine/lexer.h"

namespace kleene::engine {

struct Token {
  // A stretch in which no token starts. One of more than 64 KiB comes in pieces.
  static constexpr std::uint32_t unmatched = UINT32_MAX;

  std::string_view text;
  std::uint64_t offset;  // in bytes, from 0
  std::uint64_t line;    // from 1
  std::uint64_t column;  // in characters, from 1
  std::uint32_t rule;
};

// A byte that is not UTF-8 counts as one character, and matches as U+FFFD does.
class Scanner {
 public:
  // Fills some of the buffer, and gives the number of bytes; 0 at the end.
  using Reader = std::function<std::size_t(std::span<char>)>;

  static constexpr std::size_t default_max_token = std::size_t{64} << 20;

  // The lexer must outlive this.
  Scanner(const Lexer& lexer, Reader reader, std::size_t max_token = default_max_token);

  // The next tokens, valid until the next call; none at the end. It reads only if it has none to give. Throws an Error
  // of kind limit, with the line, if a token and the look-ahead that ends it take more than `max_token` bytes.
  std::span<const Token> next();

 private:
  static constexpr std::size_t block_size = 2048;

  struct Place {
    std::uint64_t offset = 0;
    std::uint64_t line = 1;
    std::uint64_t column = 1;
  };
  struct Match {
    std::uint64_t end;
    std::uint16_t winner;  // as in Lexer
  };

  // Remembers where a look-ahead came to nothing, so that none is repeated: Reps's way to a linear longest match. It
  // keeps only the states at checkpoints, and spaces those more widely when they grow too many.
  class DeadEnds {
   public:
    [[nodiscard]] bool is_checkpoint(std::uint64_t before, std::uint64_t at) const { return (before ^ at) >= stride_; }
    void begin(std::uint64_t at);
    // Notes that the look-ahead passed here, and tells whether an earlier one did.
    bool visit(std::uint64_t at, Lexer::State state);
    void accept() { trail_.clear(); }
    void give_up(std::uint64_t token_start);

   private:
    static constexpr std::uint64_t least_stride = 16;
    std::unordered_set<std::uint64_t> known_;  // the offset, then the state in 16 bits
    std::vector<std::uint64_t> trail_;         // since the last accepting state
    std::uint64_t stride_ = least_stride;
    std::uint64_t horizon_ = 0;
  };

  [[nodiscard]] const char* data_at(std::uint64_t offset) const { return buffer_.data() + (offset - buffer_offset_); }
  bool refill();
  void scan_block();
  bool scan_one();
  bool match_longest(std::uint64_t from, Match& match);
  void emit(std::uint64_t end, std::uint16_t winner);

  const Lexer& lexer_;
  Reader reader_;
  std::size_t max_token_;
  std::array<const Lexer::Step*, 256> columns_{};
  std::vector<std::uint8_t> is_reported_;  // by winner

  std::vector<char> buffer_;
  std::uint64_t buffer_offset_ = 0;
  std::uint64_t end_ = 0;  // of what has been read
  bool at_end_ = false;

  Place token_;   // where the token in hand starts
  Place cursor_;  // how far scan_block has read into it
  Lexer::State state_ = Lexer::start;
  std::uint64_t careful_until_ = 0;  // tokens that start before this are left to scan_one
  DeadEnds dead_ends_;

  std::vector<Token> tokens_;
  std::size_t token_count_ = 0;
};

}  // namespace kleene::engine
