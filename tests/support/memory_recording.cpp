#include "tests/support/memory_recording.h"

#include "core/signal/grid_placer.h"

#include <algorithm>

namespace monro::test {
namespace {

class MemoryReader final : public Reader {
public:
    MemoryReader(const MemoryRecording& recording, double piece_s)
        : recording_(recording), piece_s_(piece_s), sent_(recording.samples.size(), 0) {}

    [[nodiscard]] const RecordingInfo& info() const override { return recording_.info; }
    [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }

    [[nodiscard]] double progress() const override {
        double least = 1;
        for (ChannelId channel = 0; channel < sent_.size(); ++channel) {
            if (const std::size_t size = recording_.samples[channel].size(); size > 0) {
                least = std::min(least,
                                 static_cast<double>(sent_[channel]) / static_cast<double>(size));
            }
        }
        return least;
    }

    bool read(SampleSink& sink) override {
        if (progress() >= 1) {
            return false;
        }
        const double until_s = piece_s_ * ++pieces_;
        while (events_sent_ < recording_.events.size() &&
               recording_.events[events_sent_].time_s <= until_s) {
            sink.on_event(recording_.events[events_sent_++]);
        }
        for (ChannelId channel = 0; channel < sent_.size(); ++channel) {
            const std::span<const float> all = recording_.samples[channel];
            const double rate_hz = info().channels[channel].rate_hz;
            const std::size_t from = sent_[channel];
            sent_[channel] =
                std::min(all.size(), static_cast<std::size_t>(first_index_from(until_s, rate_hz)));
            if (sent_[channel] > from) {
                sink.on_samples({channel, static_cast<double>(from) / rate_hz, rate_hz,
                                 all.subspan(from, sent_[channel] - from)});
            }
        }
        return true;
    }

private:
    const MemoryRecording& recording_;
    double piece_s_;
    int pieces_ = 0;
    std::size_t events_sent_ = 0;
    std::vector<std::size_t> sent_;
};

}  // namespace

MemoryRecording& MemoryRecording::add(Role role, double rate_hz, std::vector<float> values) {
    info.channels.push_back({.name = std::string(role_name(role)),
                             .unit = std::string(role_unit(role)),
                             .role = role,
                             .rate_hz = rate_hz});
    samples.push_back(std::move(values));
    return *this;
}

std::unique_ptr<Reader> MemoryRecording::reader(double piece_s) const {
    return std::make_unique<MemoryReader>(*this, piece_s);
}

void SampleLog::on_samples(const SampleBlock& block) {
    channels.resize(std::max(channels.size(), block.channel + 1));
    Channel& channel = channels[block.channel];
    for (std::size_t i = 0; i < block.values.size(); ++i) {
        channel.times_s.push_back(block.time_of(i));
        channel.values.push_back(block.values[i]);
    }
}

}  // namespace monro::test
