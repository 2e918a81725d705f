#include "io/codec/decompress.h"

#include <utility>

#include "io/codec/decoder_feed.h"
#include "io/codec/formats.h"

namespace kleene::io {
namespace {

class DecodedStream final : public ByteStream {
 public:
  DecodedStream(Compression format, std::unique_ptr<Decoder> decoder, std::unique_ptr<ByteStream> source)
      : feed_(format, std::move(decoder), std::move(source)) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = feed_.decode(buffer, [] { return false; });
    if (count == 0 && feed_.has_ended()) feed_.throw_any_fault();
    return count;
  }

  [[nodiscard]] bool is_idle() const override { return feed_.is_idle(); }

 private:
  DecoderFeed feed_;
};

}  // namespace

std::unique_ptr<ByteStream> gunzip(std::unique_ptr<ByteStream> source, Inflater inflater, DecodingPool* pool) {
  return std::make_unique<DecodedStream>(Compression::gzip,
                                         decode_frames_ahead(make_gzip_decoder(inflater == Inflater::fastest), pool),
                                         std::move(source));
}

std::unique_ptr<ByteStream> decompress(Compression format, std::unique_ptr<ByteStream> source, DecodingPool* pool) {
  const auto stream_of = [&](std::unique_ptr<Decoder> decoder) {
    return std::make_unique<DecodedStream>(format, std::move(decoder), std::move(source));
  };
  switch (format) {
    case Compression::gzip: return gunzip(std::move(source), Inflater::fastest, pool);
    case Compression::bzip2: return stream_of(make_bzip2_decoder(pool));
    case Compression::xz: return stream_of(decode_frames_ahead(make_xz_decoder(), pool));
    case Compression::zstd: return stream_of(decode_frames_ahead(make_zstd_or_lz4_decoder(), pool));
    case Compression::lz4: return stream_of(make_zstd_or_lz4_decoder());
    case Compression::lzma: return stream_of(make_lzma_decoder());
    case Compression::lzw: return stream_of(make_lzw_decoder());
    case Compression::brotli: return stream_of(make_brotli_decoder());
    case Compression::none: break;
  }
  return source;
}

}  // namespace kleene::io
