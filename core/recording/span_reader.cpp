#include "core/recording/span_reader.h"

#include "core/signal/grid_placer.h"

#include <algorithm>
#include <cmath>

namespace monro {
namespace {

class SpanReader final : public Reader, private SampleSink {
public:
    SpanReader(std::unique_ptr<Reader> whole, double from_s, double to_s)
        : whole_(std::move(whole)), info_(whole_->info()), from_s_(from_s), to_s_(to_s) {
        if (info_.start_unix_us) {
            *info_.start_unix_us += std::llround(1e6 * from_s);
        }
    }

    [[nodiscard]] const RecordingInfo& info() const override { return info_; }
    bool read(SampleSink& sink) override {
        sink_ = &sink;
        return reached_s_ <= to_s_ + kMaxSkewSeconds && whole_->read(*this);
    }
    [[nodiscard]] double progress() const override {
        return std::max(whole_->progress(), reached_s_ / (to_s_ + kMaxSkewSeconds + 1));
    }
    [[nodiscard]] std::vector<std::string> warnings() const override { return whole_->warnings(); }

private:
    void on_samples(const SampleBlock& block) override {
        reached_s_ = std::max(reached_s_, block.start_s);
        const auto index_at = [&](double time_s) {
            if (time_s <= block.start_s) {
                return std::size_t{0};
            }
            return time_s >= block.end_s() ? block.values.size()
                                           : static_cast<std::size_t>(first_index_from(
                                                 time_s - block.start_s, block.rate_hz));
        };
        const std::size_t first = index_at(from_s_);
        const std::size_t last = index_at(to_s_);
        if (first < last) {
            sink_->on_samples({block.channel, std::max(0.0, block.time_of(first) - from_s_),
                               block.rate_hz, block.values.subspan(first, last - first)});
        }
    }

    void on_gap(const Gap& gap) override {
        if (gap.end_s > from_s_ && gap.start_s < to_s_) {
            sink_->on_gap({gap.channel, inside(gap.start_s), inside(gap.end_s), gap.reason});
        }
    }

    void on_event(const Event& event) override {
        const double end_s = event.time_s + event.duration_s;
        if (event.time_s < to_s_ && (end_s >= from_s_ || is_standing(event))) {
            Event moved = event;
            moved.time_s = inside(event.time_s);
            moved.duration_s = inside(end_s) - moved.time_s;
            if (event.kind == event_kind::kDrained && event.duration_s > 0) {
                moved.value *= moved.duration_s / event.duration_s;
            }
            sink_->on_event(moved);
        }
    }

    [[nodiscard]] double inside(double time_s) const {
        return std::clamp(time_s, from_s_, to_s_) - from_s_;
    }

    std::unique_ptr<Reader> whole_;
    RecordingInfo info_;
    double from_s_;
    double to_s_;
    double reached_s_ = 0;
    SampleSink* sink_ = nullptr;
};

}  // namespace

std::unique_ptr<Reader> read_span(std::unique_ptr<Reader> whole, double from_s, double to_s) {
    from_s = std::max(0.0, from_s);
    return std::make_unique<SpanReader>(std::move(whole), from_s, std::max(from_s, to_s));
}

}  // namespace monro
