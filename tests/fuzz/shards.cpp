// Part of the `rules` target: a shard's stored output is read and played. Checksums would turn away nearly every
// mutation, so the source is taken for the events of a well-framed shard, whose bytes the text then overwrites.
// So that seeds can be text, the digits of the source change places with the bytes 0 to 9.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "base/ascii.h"
#include "fuzz/fuzz.h"
#include "io/file.h"
#include "shard/shard_events.h"

namespace kleene::fuzz {
namespace {

class StringSink final : public search::Sink {
 public:
  bool write(std::string_view more) override {
    bytes += more;
    return true;
  }
  void report(const search::Problem& problem) override { bytes += problem.message; }

  std::string bytes;
};

class Echo final : public records::ViewedFormatter {
 public:
  void lines(const search::Input& /*input*/, const search::Lines& lines, search::Results& out) override {
    out.append(lines.text);
  }
  void lone_match(const search::Input& /*input*/, const search::Lines& match, std::span<const Span> groups,
                  search::Results& out) override {
    for (const Span group : groups) {
      require(group == engine::unset_group || group.end <= match.text.size(), "a group lies within its match");
    }
    out.append(match.text);
  }
  void end(const search::Input& input, const search::InputResult& /*result*/, search::Output& out) override {
    out.append(input.path);
  }
};

}  // namespace

void check_shard(const Sample& sample) {
  StringSink stored;
  shard::ShardWriter writer({.arguments{"kgrep"}}, stored);
  std::string events(sample.source());
  for (char& byte : events) byte ^= ascii::is_digit(byte) || ascii::is_digit(byte ^ '0') ? '0' : 0;
  writer.write(events);
  writer.finish();
  const std::string sound = stored.bytes;
  if (const std::string_view damage = sample.text(); !damage.empty()) {
    stored.bytes.replace(static_cast<unsigned char>(damage[0]) % sound.size(), damage.size() - 1, damage.substr(1));
  }
  const io::OwnedDescriptor file(memfd_create("shard", MFD_CLOEXEC));
  require(::write(file.get(), stored.bytes.data(), stored.bytes.size()) == std::ssize(stored.bytes),
          "memory is writable");

  Echo formatter;
  StringSink merged;
  const search::Requirements needs{
      .detail = sample.has('c') ? search::Requirements::Detail::counts : search::Requirements::Detail::lines,
      .gaps = true};
  shard::ShardPlayer player(formatter, needs, {sample.has('w'), sample.has('b')}, sample.has('o'), merged);
  player.play_lone_matches_to(formatter);
  const bool played = succeeds([&] {
    shard::ShardReader reader("/proc/self/fd/" + std::to_string(file.get()));
    player.play(reader);
  });
  require(!played || stored.bytes == sound, "a damaged shard is refused");
}

}  // namespace kleene::fuzz
