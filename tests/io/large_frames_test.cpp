// Head starts on the frames of a stored file, against the text that was packed and against decoding on one thread.

#include "io/codec/large_frames.h"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "io/codec/decoding_pool.h"
#include "io/codec/decompress.h"
#include "io/codec/formats.h"
#include "io/file.h"
#include "io/streams.h"
#include "support/scratch_directory.h"

namespace kleene::io {
namespace {

using namespace std::string_literals;

constexpr LargeFrameSizes tiny_sizes{.least_file = 100, .sample = 128 << 10, .least_distance = 1000, .block = 7000};

struct Frames {
  std::string text;
  std::string bytes;

  Frames& operator+=(const Frames& more) {
    text += more.text;
    bytes += more.bytes;
    return *this;
  }
};

Frames frame_of(const std::string& command, const std::string& text) {
  test::write_file("text", text);
  return {text, test::shell(command)};
}

class LargeFrames : public testing::Test {
 protected:
  // The stream starts a little way into its file, as standard input may.
  std::unique_ptr<ByteStream> open(Compression format, const std::string& bytes, DecodingPool& pool) {
    test::write_file("packed", "skip" + bytes);
    descriptor_ = OwnedDescriptor(::open("packed", O_RDONLY | O_CLOEXEC));
    return decompress_large_frames({descriptor_.get(), 4, bytes.size(), format}, pool, tiny_sizes);
  }

  // Large and small ones. The first is large, and the last holds what looks like the start of others.
  static std::vector<Frames> varied_frames(Compression format) {
    const std::vector<std::string> commands =
        format == Compression::gzip ? std::vector{"gzip -1 <text"s, "gzip -c text"s, "gzip <text; head -c 9 /dev/zero"s}
                                    : std::vector{"zstd -q <text"s, "zstd -qc --no-check text"s, "pzstd -q -p1 <text"s};
    std::vector<Frames> frames;
    for (const std::size_t size : {200'000, 60'000, 900, 0}) {
      for (const std::string& command : commands) {
        frames.push_back(frame_of(command, numbered_lines(size, static_cast<unsigned>(frames.size()))));
      }
    }
    std::mt19937 random(1);
    std::string noise(70'000, ' ');
    std::ranges::generate(noise, [&] { return static_cast<char>(random()); });
    const std::string decoy = frame_of(commands[0], noise).bytes;
    frames.push_back(frame_of(commands[0], decoy + decoy + decoy));
    return frames;
  }

 private:
  test::ScratchDirectory scratch_;
  OwnedDescriptor descriptor_;
};

std::size_t intact_size(const std::string& got, const std::string& text) {
  return static_cast<std::size_t>(std::ranges::mismatch(got, text).in1 - got.begin());
}

// The reader dawdles at random, so that it finds head starts in every state.
Drained drain_unevenly(ByteStream& stream, std::mt19937& random) {
  Drained drained;
  std::string buffer(1 + random() % 30'000, '\0');
  const unsigned haste = 1 + random() % 8;
  try {
    while (const std::size_t count = stream.read(buffer)) {
      drained.bytes.append(buffer, 0, count);
      if (random() % haste == 0) std::this_thread::yield();
    }
  } catch (const Error& error) {
    drained.fault = error.what();
  }
  return drained;
}

TEST_F(LargeFrames, GiveWhatOneThreadGives) {
  for (const Compression format : {Compression::gzip, Compression::zstd}) {
    const std::vector<Frames> frames = varied_frames(format);
    std::mt19937 random(2);
    int faults = 0;
    for (int round = 0; round < 60; ++round) {
      SCOPED_TRACE(round);
      Frames file = frames[0];
      for (auto more = 3 + random() % 8; more > 0; --more) file += frames[random() % frames.size()];
      file += frames[3];
      DecodingPool pool(2 + random() % 3);
      const std::size_t taken = round % 3 == 0 ? pool.memory_budget() - random() % 50'000 : 0;
      ASSERT_TRUE(pool.reserve_memory(taken));

      std::unique_ptr<ByteStream> stream = open(format, file.bytes, pool);
      ASSERT_NE(stream, nullptr);
      const Drained whole = drain_unevenly(*stream, random);
      EXPECT_EQ(whole.fault, "");
      EXPECT_TRUE(whole.bytes == file.text);
      EXPECT_GT(pool.tasks_submitted(), 0U);

      const std::size_t at = frames[0].bytes.size() + random() % (file.bytes.size() - frames[0].bytes.size());
      switch (random() % 4) {
        case 0: file.bytes.replace(at, std::string::npos, 4, '\0'); break;
        case 1: file.bytes.erase(at, 1); break;
        case 2: file.bytes += "more\0\0\0\0"s; break;
        default: file.bytes[at] = static_cast<char>(file.bytes[at] ^ 1 << random() % 8);
      }
      stream.reset();
      if ((stream = open(format, file.bytes, pool))) {
        const Drained helped = drain_unevenly(*stream, random);
        const Drained alone = drain_stream(*decompress(format, source_of(file.bytes)));
        EXPECT_EQ(helped.fault, alone.fault);
        // ISA-L decodes up to three literals at a time, and what it makes of the damaged symbol itself varies.
        const std::size_t slack = format == Compression::gzip ? 2 : 0;
        EXPECT_GE(intact_size(helped.bytes, file.text) + slack, intact_size(alone.bytes, file.text));
        EXPECT_TRUE(helped.bytes == alone.bytes || format == Compression::gzip);
        faults += alone.fault.empty() ? 0 : 1;
      }
      stream.reset();
      pool.release_memory(taken);
    }
    EXPECT_GT(faults, 30);
  }
}

// The packer flushes after the text, so all of it can be decoded before the block that follows, whose type is invalid.
TEST(DamagedGzip, LosesNoTextHoweverLittleIsReadAtATime) {
  const test::ScratchDirectory scratch;
  for (const std::size_t size : {3000, 50'000, 200'000}) {
    const Frames frame = frame_of(
        "python3 -c 'import sys, zlib; packer = zlib.compressobj(wbits=31); "
        "sys.stdout.buffer.write(packer.compress(sys.stdin.buffer.read()) + packer.flush(zlib.Z_SYNC_FLUSH))' <text",
        numbered_lines(size));
    for (const std::size_t piece : {100, 5000, 1 << 20}) {
      const Drained drained =
          drain_stream(*decompress(Compression::gzip, source_of(frame.bytes + std::string(20, '\xFF'))), piece);
      EXPECT_NE(drained.fault, "");
      EXPECT_TRUE(drained.bytes == frame.text) << size << " in pieces of " << piece << ": " << drained.bytes.size();
    }
  }
}

TEST(DamagedGzip, GainsNoTextAtAnInvalidCode) {
  constexpr std::size_t letters = 100'000;
  // A block that uses RFC 1951's fixed codes: many an "a", and then the length 286, which does not exist.
  std::string bits = "010";
  for (std::size_t i = 0; i < letters; ++i) bits += "10010001";
  bits += "11000110" + std::string(800, '1');
  std::string bytes = "\x1F\x8B\x08\0\0\0\0\0\0\3"s;
  for (std::size_t at = 0; at < bits.size(); ++at) {
    if (at % 8 == 0) bytes += '\0';
    bytes.back() = static_cast<char>(bytes.back() | (bits[at] - '0') << at % 8);
  }
  const Drained drained = drain_stream(*decompress(Compression::gzip, source_of(bytes)));
  EXPECT_NE(drained.fault, "");
  EXPECT_TRUE(drained.bytes == std::string(letters, 'a')) << drained.bytes.size();
}

TEST_F(LargeFrames, LeaveAFileThatHasLostItsStartToBeReported) {
  const std::string member = frame_of("gzip <text", numbered_lines(200'000)).bytes;
  const std::string bytes = std::string(4096, '\0') + member + member + member + member + member;
  DecodingPool pool(2);
  EXPECT_EQ(open(Compression::gzip, bytes, pool), nullptr);
  EXPECT_EQ(drain_stream(*decompress(Compression::gzip, source_of(bytes))).fault,
            "cannot read this gzip data: it is damaged: it starts with zeros");
}

TEST_F(LargeFrames, LeaveNoMemoryTakenWhenTheReaderStopsEarly) {
  const Frames frame = frame_of("zstd -q <text", numbered_lines(200'000));
  DecodingPool pool(3);
  for (std::size_t wanted = 1; wanted < 3 * frame.text.size(); wanted += 70'000) {
    std::unique_ptr<ByteStream> stream = open(Compression::zstd, frame.bytes + frame.bytes + frame.bytes, pool);
    std::string piece(5000, '\0');
    for (std::size_t got = 0; got < wanted;) got += stream->read(piece);
    stream.reset();
    ASSERT_TRUE(pool.reserve_memory(pool.memory_budget()));
    pool.release_memory(pool.memory_budget());
  }
}

TEST_F(LargeFrames, AreNotSoughtWhereTheyWouldNotHelp) {
  DecodingPool pool(2);
  DecodingPool one_thread(1);
  for (const auto& [command, format] :
       {std::pair{"gzip -c text", Compression::gzip}, {"zstd -qc text", Compression::zstd}}) {
    const std::string large = frame_of(command, numbered_lines(200'000)).bytes;
    const std::string small = frame_of(command, numbered_lines(500)).bytes;
    const std::string several = large + large + large + large + large;
    EXPECT_NE(open(format, several, pool), nullptr);
    EXPECT_EQ(open(format, several, one_thread), nullptr);
    EXPECT_EQ(open(format, small + small + small + small + small, pool), nullptr);
    EXPECT_EQ(open(format, large, pool), nullptr);
  }
}

TEST_F(LargeFrames, AreFoundWhereTheToolsPutThem) {
  for (const Compression format : {Compression::gzip, Compression::zstd}) {
    const auto decoder = format == Compression::gzip ? make_gzip_decoder(true) : make_zstd_or_lz4_decoder();
    std::vector<Frames> frames = varied_frames(format);
    frames.pop_back();
    for (const Frames& frame : frames) {
      const std::string bytes = "abc" + frame.bytes + frames[0].bytes;
      const auto read = [&](std::uint64_t offset, std::size_t size) {
        return std::string_view(bytes).substr(std::min<std::size_t>(offset, bytes.size()), size);
      };
      EXPECT_EQ(decoder->find_next_frame(read, 3), 3 + frame.bytes.size());
    }
  }
}

TEST_F(LargeFrames, CountTheWindowOfZstd) {
  const std::string text = numbered_lines(5000);
  const auto decoder = make_zstd_or_lz4_decoder();
  EXPECT_EQ(decoder->memory_for_frame(frame_of("cat text | zstd -q --long=27", text).bytes), 1U << 27);
  EXPECT_EQ(decoder->memory_for_frame(frame_of("zstd -qc --long=27 text", text).bytes), text.size());
}

}  // namespace
}  // namespace kleene::io
