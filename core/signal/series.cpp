#include "core/signal/series.h"

#include "core/signal/grid_placer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monro {
namespace {

constexpr std::int64_t kMaxSeriesSamples = 200'000'000;

class SeriesCollector final : public SampleSink {
public:
    SeriesCollector(const RecordingInfo& info, std::span<const ChannelId> channels, double from_s,
                    double to_s)
        : channels_(channels), to_s_(to_s) {
        for (const ChannelId channel : channels) {
            const ChannelInfo& described = info.channels.at(channel);
            const double rate_hz = described.rate_hz;
            if (rate_hz <= 0) {
                throw Error(fmt::format("channel '{}' has no regular sample rate", described.name));
            }
            placers_.emplace_back(rate_hz);
            const auto first = static_cast<double>(first_index_from(from_s, rate_hz));
            series_.push_back({.start_s = first / rate_hz, .rate_hz = rate_hz, .values = {}});
        }
    }

    void on_samples(const SampleBlock& block) override {
        past_end_ = past_end_ || block.start_s > to_s_ + kMaxSkewSeconds;
        for (std::size_t i = 0; i < channels_.size(); ++i) {
            if (channels_[i] == block.channel) {
                append(series_[i], placers_[i].place(block));
            }
        }
    }

    [[nodiscard]] bool past_end() const { return past_end_; }
    [[nodiscard]] std::vector<Series> take() { return std::move(series_); }

private:
    void append(Series& series, const GridPlacer::Placed& placed) const {
        const std::int64_t origin = nearest_index(series.start_s, series.rate_hz);
        const std::int64_t from = std::max(placed.first, origin);
        std::int64_t to = placed.first + std::ssize(placed.values);
        if (static_cast<double>(to) > to_s_ * series.rate_hz) {
            to = std::min(to, first_index_from(to_s_, series.rate_hz));
        }
        if (from >= to) {
            return;
        }
        if (to - origin > kMaxSeriesSamples) {
            throw Error("the recording is too long to hold in memory; choose a shorter span");
        }
        series.values.resize(static_cast<std::size_t>(from - origin), kMissing);
        series.values.insert(series.values.end(), placed.values.begin() + (from - placed.first),
                             placed.values.begin() + (to - placed.first));
    }

    std::span<const ChannelId> channels_;
    double to_s_;
    bool past_end_ = false;
    std::vector<GridPlacer> placers_;
    std::vector<Series> series_;
};

}  // namespace

std::vector<Series> read_series(Reader& reader, std::span<const ChannelId> channels, double from_s,
                                double to_s, const Progress& progress) {
    SeriesCollector collector(reader.info(), channels, from_s, to_s);
    while (!collector.past_end() && reader.read(collector)) {
        report_progress(progress, reader.progress());
    }
    return collector.take();
}

}  // namespace monro
