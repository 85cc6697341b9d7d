#include "ui/calibration/monitor_feed.h"

namespace monro::ui {
namespace {

class MonitorFeed final : public TestFeed {
public:
    MonitorFeed(const Monitor& monitor, const MonitorStatus& status)
        : monitor_(monitor),
          run_(status.run),
          info_(*status.info),
          start_s_(std::ceil(status.now_s)),
          next_s_(info_.channels.size(), start_s_) {
        for (ChannelId channel = 0; channel < info_.channels.size(); ++channel) {
            info_.channels[channel].rate_hz = monitor.wave(channel, start_s_).rate_hz;
        }
    }

    [[nodiscard]] const RecordingInfo& info() const override { return info_; }
    [[nodiscard]] std::string problem() const override { return monitor_.status().message; }

    bool deliver(SampleSink& sink) override {
        const MonitorStatus status = monitor_.status();
        for (ChannelId channel = 0; status.run == run_ && channel < next_s_.size(); ++channel) {
            const Series wave = monitor_.wave(channel, next_s_[channel]);
            if (!wave.values.empty()) {
                const SampleBlock block{channel, std::max(0.0, wave.start_s - start_s_),
                                        wave.rate_hz, wave.values};
                sink.on_samples(block);
                next_s_[channel] = start_s_ + block.end_s() - 0.5 / wave.rate_hz;
            }
        }
        return status.running && status.run == run_;
    }

private:
    const Monitor& monitor_;
    int run_;
    RecordingInfo info_;
    double start_s_;
    std::vector<double> next_s_;
};

}  // namespace

std::unique_ptr<TestFeed> make_monitor_feed(const Monitor& monitor) {
    const MonitorStatus status = monitor.status();
    if (!status.running) {
        throw Error("the monitor is not running; start it on Bedside, or choose a bed here");
    }
    return std::make_unique<MonitorFeed>(monitor, status);
}

}  // namespace monro::ui
