#include "core/recording/read_ahead.h"

#include "core/recording/stream_buffer.h"

#include <condition_variable>
#include <mutex>
#include <thread>

namespace monro {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{512} << 10U;

class ReadAhead final : public Reader {
public:
    explicit ReadAhead(std::unique_ptr<Reader> reader)
        : reader_(std::move(reader)),
          info_(reader_->info()),
          thread_([this](const std::stop_token& stop) { fill(stop); }) {}

    [[nodiscard]] const RecordingInfo& info() const override { return info_; }
    [[nodiscard]] double progress() const override { return taken_.progress; }
    [[nodiscard]] std::vector<std::string> warnings() const override { return taken_.warnings; }

    bool read(SampleSink& sink) override {
        if (taken_.last) {
            if (taken_.failure) {
                std::rethrow_exception(taken_.failure);
            }
            return false;
        }
        {
            std::unique_lock lock(mutex_);
            changed_.wait(lock, [this] { return offered_; });
            std::swap(taken_, offer_);
            offered_ = false;
        }
        changed_.notify_one();
        taken_.stream.send_to(sink);
        return true;
    }

private:
    struct Piece {
        StreamBuffer stream;
        double progress = 0;
        bool last = false;
        std::vector<std::string> warnings;
        std::exception_ptr failure;
    };

    void fill(const std::stop_token& stop) {
        Piece piece;
        for (bool more = true; more;) {
            piece.stream.clear();
            try {
                while (more && piece.stream.bytes() < kPieceBytes && !stop.stop_requested()) {
                    more = reader_->read(piece.stream);
                }
                piece.progress = reader_->progress();
                piece.warnings = more ? std::vector<std::string>() : reader_->warnings();
            } catch (...) {
                piece.failure = std::current_exception();
                more = false;
            }
            piece.last = !more;
            std::unique_lock lock(mutex_);
            if (!changed_.wait(lock, stop, [this] { return !offered_; })) {
                return;
            }
            std::swap(piece, offer_);
            offered_ = true;
            changed_.notify_one();
        }
    }

    std::unique_ptr<Reader> reader_;  // the thread's alone
    RecordingInfo info_;
    Piece taken_;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    Piece offer_;
    bool offered_ = false;
    std::jthread thread_;
};

}  // namespace

std::unique_ptr<Reader> read_ahead(std::unique_ptr<Reader> reader) {
    return std::make_unique<ReadAhead>(std::move(reader));
}

}  // namespace monro
