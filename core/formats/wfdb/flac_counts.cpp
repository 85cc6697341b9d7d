#include "core/formats/common/input_file.h"
#include "core/formats/wfdb/count_stream.h"
#include "core/signal/error.h"

#include <FLAC/stream_decoder.h>

#include <algorithm>

namespace monro::formats {
namespace {

/// Each signal is a FLAC channel. FLAC blocks are unrelated to frames.
class FlacCounts final : public CountStream {
public:
    FlacCounts(const std::filesystem::path& path, std::span<const WfdbSignal> signals)
        : size_(InputFile(path).size()),
          per_frame_(signals.front().per_frame),
          to_skip_(signals.front().offset),
          channels_(signals.size()) {
        if (!std::ranges::all_of(signals, [this](const WfdbSignal& signal) {
                return signal.per_frame == per_frame_;
            })) {
            throw Error("the signals of one FLAC file differ in rate");
        }
        if (FLAC__stream_decoder_init_file(decoder_.get(), path.c_str(), on_block, nullptr,
                                           on_error, this) != FLAC__STREAM_DECODER_INIT_STATUS_OK) {
            throw Error("it cannot be opened as FLAC");
        }
    }

    bool append(std::vector<std::int32_t>& counts) override {
        const bool decoded = FLAC__stream_decoder_process_single(decoder_.get()) != 0;
        // The decoder would go on after a lost block, and every later sample would be early.
        if (damaged_ || !decoded) {
            throw Error("its FLAC data are damaged");
        }
        const std::size_t whole = channels_.front().size() / per_frame_ * per_frame_;
        for (std::size_t at = 0; at < whole; at += per_frame_) {
            for (const std::vector<std::int32_t>& channel : channels_) {
                counts.insert(counts.end(), channel.data() + at, channel.data() + at + per_frame_);
            }
        }
        for (std::vector<std::int32_t>& channel : channels_) {
            channel.erase(channel.begin(), channel.begin() + static_cast<std::ptrdiff_t>(whole));
        }
        return whole > 0 ||
               FLAC__stream_decoder_get_state(decoder_.get()) != FLAC__STREAM_DECODER_END_OF_STREAM;
    }

    [[nodiscard]] double share_read() const override {
        FLAC__uint64 position = 0;
        FLAC__stream_decoder_get_decode_position(decoder_.get(), &position);
        return static_cast<double>(position) / static_cast<double>(size_ + 1);
    }

private:
    static FLAC__StreamDecoderWriteStatus on_block(const FLAC__StreamDecoder* /*decoder*/,
                                                   const FLAC__Frame* block,
                                                   const FLAC__int32* const* samples,
                                                   void* context) {
        auto& self = *static_cast<FlacCounts*>(context);
        if (block->header.channels != self.channels_.size()) {
            return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
        }
        const std::uint64_t skipped =
            std::min<std::uint64_t>(self.to_skip_, block->header.blocksize);
        self.to_skip_ -= skipped;
        for (std::size_t i = 0; i < self.channels_.size(); ++i) {
            self.channels_[i].insert(self.channels_[i].end(), samples[i] + skipped,
                                     samples[i] + block->header.blocksize);
        }
        return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
    }

    static void on_error(const FLAC__StreamDecoder* /*decoder*/,
                         FLAC__StreamDecoderErrorStatus /*status*/, void* context) {
        static_cast<FlacCounts*>(context)->damaged_ = true;
    }

    std::uint64_t size_;
    std::size_t per_frame_;
    std::uint64_t to_skip_;
    std::vector<std::vector<std::int32_t>> channels_;
    bool damaged_ = false;
    std::unique_ptr<FLAC__StreamDecoder, void (*)(FLAC__StreamDecoder*)> decoder_{
        FLAC__stream_decoder_new(), FLAC__stream_decoder_delete};
};

}  // namespace

std::unique_ptr<CountStream> open_flac_counts(const std::filesystem::path& path,
                                              std::span<const WfdbSignal> signals) {
    return std::make_unique<FlacCounts>(path, signals);
}

}  // namespace monro::formats
